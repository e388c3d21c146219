"""Stridh et al. 2004, sections III and IV, one spectrum at a time with every matrix written out.

Names are the paper's. Where the printed equation is wrong, the comment says what stands here instead.
"""

import numpy as np

N, K, L, F0, FS = 128, 128, 50, 2.5, 50.0  # table I
f = F0 * 10 ** (np.arange(K) / K)  # equation 5
D = np.diag([N * F0 / FS * (10 ** (k / K) - 10 ** ((k - 1) / K)) for k in range(K)])  # equation 27


def spectra(x, window):
    """Equations 1 to 4, with f / fs for the printed f."""
    F = np.column_stack([np.exp(-2j * np.pi * f / FS * n) for n in range(N)])
    return np.array([np.abs(F @ np.diag(window) @ x[start : start + N]) for start in range(0, len(x) - N + 1, L)])


def moved(v, theta, floor):
    """Equation 7 on v extended by its floor, turned so that a peak at p moves to p + theta, as the text reads it."""
    Theta = abs(theta)
    J = np.hstack([np.zeros((K, Theta - theta)), np.eye(K), np.zeros((K, Theta + theta))])
    return J @ np.concatenate([np.full(Theta, floor), v, np.full(Theta, floor)])


def match(q, phi, Theta, floor):
    """The shift, the amplitude and the normalised error of one spectrum."""
    phi = phi / np.sqrt(phi @ D @ phi)  # equation 10
    xi = np.sqrt(D) @ phi  # equations 14 and 35
    score = {theta: q @ np.sqrt(D) @ moved(xi, theta, floor(xi)) for theta in range(-Theta, Theta + 1)}
    theta = max(score, key=score.get)  # equation 16
    a = score[theta]  # equation 18
    # Equation 11 lets weighting and shifting change places. They differ by a scale, and `a` was fitted in this order.
    error = np.sqrt(D) @ q - a * moved(xi, theta, floor(xi))
    return theta, a, error @ error / a**2  # equations 19 and 20


def sequential(qs, z, Thetas, floor, p=42, beta=0.05, rho=0.025):
    """For each spectrum: its fundamental's bin, a, e', and then the updated profile and its fundamental's bin.

    `floor` gives a vector's noise floor, which the paper does not define.
    """
    phi = np.where(np.arange(K) == p, 1, 0.01)  # equation 33
    s, rows = qs[0], []
    for q, reliable, Theta in zip(qs, z, Thetas, strict=True):
        theta, a, error = match(q, phi, Theta, floor)
        alpha = beta * reliable  # equation 36
        aligned = moved(q, -theta, floor(q))
        phi = (1 - alpha) * phi + alpha * aligned / np.linalg.norm(aligned)  # equation 34
        s = (1 - rho) * s + rho * q  # equation 37
        following = int(np.argmax(s))  # equation 38
        phi = moved(phi, following - p, floor(phi))  # equations 39 and 40, on the updated profile
        rows.append((p + theta, a, error, phi, following))
        p = following
    return [np.array(column) for column in zip(*rows, strict=True)]


def line_model(phi, p, slack=0):
    """b and gamma. Equation 42 is round(K log10(m + 1)); equation 45 has M'(M'^2 - 1) and the opposite sign.

    Each harmonic is read at its highest within `slack` bins of where the paper reads it.
    """
    m = np.array([m for m in range(K) if (m + 1) * f[p] < 20])
    logs = np.log([phi[k - slack : k + slack + 1].max() for k in p + np.rint(K * np.log10(m + 1)).astype(int)])
    M1 = len(m)
    b = np.exp(2 * (2 * M1 - 1) / (M1 * (M1 + 1)) * logs.sum() - 6 / (M1 * (M1 + 1)) * (m * logs).sum())  # 44
    gamma = 6 / (M1 * (M1 + 1)) * logs.sum() - 12 / (M1 * (M1**2 - 1)) * (m * logs).sum()
    return b, gamma


def kappa(phi, p):
    """Equation 46, with the missing factor K in its offsets."""
    return (phi[p] + phi[p + round(K * np.log10(2))]) / 2 / phi[p + round(K * np.log10(1.5))]


def effective_amplitude(a, window):
    """Equation 32, divided by the window's RMS, which the paper leaves in."""
    return np.sqrt(2 / N**2) * a / np.sqrt(np.mean(window**2))


def peak_amplitude(a_e, gamma):
    """Equation 47."""
    return a_e * np.sqrt(2 / (1 - np.exp(-2 * gamma)))
