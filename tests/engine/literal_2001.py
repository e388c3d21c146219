"""Stridh and Sörnmo 2001, section II, one beat at a time with every matrix written out. Names are the paper's."""

import numpy as np


def shift_matrix(N, Delta, tau):
    """Equation 4."""
    return np.hstack([np.zeros((N, Delta + tau)), np.eye(N), np.zeros((N, Delta - tau))])


def align_at(Z, JX, iterations):
    """D and Q for one time shift: equations 11, 12 and 16 in turn, from D = I."""
    L = Z.shape[1]
    D = np.eye(L)
    for _ in range(iterations):
        U, _, Vt = np.linalg.svd(D.T @ JX.T @ Z)
        Q = U @ Vt
        Z_prime = Z @ np.linalg.inv(Q)
        D = np.diag([(JX[:, lead] @ Z_prime[:, lead]) / (JX[:, lead] @ JX[:, lead]) for lead in range(L)])
    return D, Q


def spatiotemporal(Z, X, Delta, iterations):
    """Equation 9 by a grid search: the best tau and its S = DQ."""
    candidates = []
    for tau in range(-Delta, Delta + 1):
        JX = shift_matrix(len(Z), Delta, tau) @ X
        D, Q = align_at(Z, JX, iterations)
        error = Z - JX @ D @ Q
        candidates.append((np.trace(error @ error.T), tau, D @ Q))
    return min(candidates, key=lambda candidate: candidate[0])[1:]


def average_beat_shift(Y, X, Delta):
    """Equation 20."""
    return min(range(-Delta, Delta + 1), key=lambda tau: np.linalg.norm(Y - shift_matrix(len(Y), Delta, tau) @ X))


def tq_fibrillation(before, after, N, cycle):
    """Section II-C in one lead: the cycles next to a QRST of N samples, replicated through it and cross-faded.

    A TQ interval that is too short is None.
    """
    estimate = np.zeros(N)
    for n in range(N):
        forward = None if before is None else before[len(before) - cycle + n % cycle]
        backward = None if after is None else after[(n - N) % cycle]
        if forward is not None and backward is not None:
            estimate[n] = (1 - n / N) * forward + n / N * backward
        elif forward is not None or backward is not None:
            estimate[n] = backward if forward is None else forward
    return estimate
