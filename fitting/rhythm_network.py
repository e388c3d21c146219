"""Fitting the network with PyTorch, and writing it in the form that the program evaluates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils import fuse_conv_bn_eval

from atrialviewer.analysis.stages import features
from atrialviewer.engine.rhythm import traces
from atrialviewer.engine.rhythm.network import FAR_GAP, JOINT_TAPS, LEAD_REACH, LEAD_TAPS, LOOK_STEPS, REACH, Network
from atrialviewer.engine.rhythm.traces import FS, STEP, Traces
from fitting.rhythm_lessons import Lesson

_LEAD_WIDTHS, _WIDTH = (len(traces.WAVES), 16, 16, 24, 24), 32
_LOOK = REACH + STEP * (LOOK_STEPS[0] - 1)  # samples
_UPDATES, _FASTEST, _DECAY = 4500, 6e-3, 0.05
_BATCH = {1: 36, 2: 26, 5: 8}  # looks, by their number of leads. More than two stand in as five, drawn at random
_DOUBT = 0.001  # of every label
_MOST_SHIFT, _MOST_STRETCH, _GAIN_SPREAD = 40, 0.13, 0.1


def _layer(inputs: int, outputs: int, taps: int, **options: int) -> nn.Sequential:
    return nn.Sequential(nn.Conv1d(inputs, outputs, taps, **options), nn.BatchNorm1d(outputs))


class _Learner(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        shapes = zip(_LEAD_WIDTHS, _LEAD_WIDTHS[1:], LEAD_TAPS, strict=False)
        self.of_lead = nn.ModuleList(_layer(*shape, stride=2) for shape in shapes)
        self.joint = _layer(2 * _LEAD_WIDTHS[-1] + len(traces.PULSE), _WIDTH, JOINT_TAPS)
        self.far = _layer(_WIDTH, _WIDTH, JOINT_TAPS, dilation=FAR_GAP)
        self.hidden, self.output = nn.Linear(len(LOOK_STEPS) * _WIDTH, _WIDTH), nn.Linear(_WIDTH, 1)

    def forward(self, waves: list[Tensor], pulse: Tensor) -> Tensor:
        """Each of `waves` is (looks, leads, WAVES, samples), and `pulse` is (all their looks, PULSE, steps)."""
        x = torch.cat([group.flatten(0, 1) for group in waves])
        for layer in self.of_lead:
            x = layer(x).relu()
        groups = x.split([len(group) * group.shape[1] for group in waves])
        groups = [own.unflatten(0, group.shape[:2]) for own, group in zip(groups, waves, strict=True)]
        pooled = torch.cat([torch.cat([group.mean(1), group.amax(1)], 1) for group in groups])
        near = self.joint(torch.cat([pooled, pulse], 1)).relu()
        steps = (self.far(near) + near[..., FAR_GAP:-FAR_GAP]).relu()
        means = [steps.narrow(2, (LOOK_STEPS[0] - count) // 2, count).mean(2) for count in LOOK_STEPS]
        return self.output(self.hidden(torch.cat(means, 1)).relu())[:, 0]


def fit(lessons: list[Lesson], updates: int = _UPDATES) -> dict[str, Any]:
    torch.set_num_threads(1)  # the layers are too small to share
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    learner, seen = _Learner(), {case: features.traces(case.seen) for case in {lesson.case for lesson in lessons}}
    optimiser = torch.optim.AdamW(learner.parameters(), weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _FASTEST, total_steps=updates, pct_start=0.15)
    rng = np.random.default_rng(0)
    for update, (groups, weights) in enumerate(_batches(lessons, updates, rng)):
        stretch = np.exp(rng.uniform(-_MOST_STRETCH, _MOST_STRETCH)) if update % 2 else 1.0
        looks = [
            _altered([(seen[lesson.case], lesson.case.look_s[lesson.look]) for lesson in group], leads, stretch, rng)
            for leads, group in groups.items()
        ]
        log_odds = learner([waves for waves, _ in looks], torch.cat([pulse for _, pulse in looks]))
        answers = torch.tensor([abs(lesson.answer - _DOUBT) for group in groups.values() for lesson in group])
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(log_odds, answers, weights, reduction="sum").backward()
        optimiser.step()
        schedule.step()
    torch.set_flush_denormal(False)
    stored = _stored(learner.eval())
    for lesson in lessons[:: len(lessons) // 20]:
        _compare(learner, Network.of(stored), seen[lesson.case], lesson.case.look_s[lesson.look])
    return stored


def _batches(
    lessons: list[Lesson], count: int, rng: np.random.Generator
) -> Iterator[tuple[dict[int, list[Lesson]], Tensor]]:
    """Lessons are drawn as often as they weigh, within each number of leads. The weights even out between those."""
    own_leads = np.array([lesson.case.seen.atrial_mv.shape[1] for lesson in lessons])
    own_leads[own_leads > 2] = max(_BATCH)
    weight, drawn, weights = np.array([lesson.weight for lesson in lessons]), {}, []
    for leads, size in _BATCH.items():
        own = np.flatnonzero(own_leads == leads)
        drawn[leads] = rng.choice(own, (count, size), p=weight[own] / weight[own].sum())
        weights += [weight[own].sum() / weight.sum() / size] * size
    for update in range(count):
        groups = {leads: [lessons[index] for index in rows[update]] for leads, rows in drawn.items()}
        yield groups, torch.tensor(weights, dtype=torch.float32)


def _altered(
    looks: list[tuple[Traces, float]], leads: int, stretch: float, rng: np.random.Generator
) -> tuple[Tensor, Tensor]:
    """A little earlier or later, faster or slower, and with each lead upside down or not."""
    length, waves, pulse = round(_LOOK * stretch), [], []
    for seen, centre_s in looks:
        first = round(centre_s * FS - seen.first - length / 2) + rng.integers(-_MOST_SHIFT, _MOST_SHIFT + 1)
        waves.append(seen.waves[np.resize(rng.permutation(len(seen.waves)), leads), first : first + length])
        pulse.append(_pulse(seen, first, stretch))
    x = np.array(waves)
    gain = rng.choice([-1, 1], x.shape[:2]) * np.exp(rng.normal(0, _GAIN_SPREAD, x.shape[:2]))
    x[..., : traces.CONDUCTED] *= gain[..., None, None].astype(np.float32)
    even = torch.from_numpy(x).transpose(2, 3).flatten(0, 1)
    even = even if length == _LOOK else functional.interpolate(even, _LOOK, mode="linear", align_corners=True)
    return even.unflatten(0, x.shape[:2]), torch.from_numpy(np.array(pulse))


def _pulse(seen: Traces, first: int, stretch: float) -> np.ndarray:
    pulse = seen.pulse_at(first + stretch * np.arange(LEAD_REACH // 2, _LOOK - LEAD_REACH // 2 + 1, STEP))
    pulse[:, traces.LOG_RR] -= 2 * np.log(stretch) * (pulse[:, traces.LOG_RR] != 0)
    return pulse.T


def _stored(learner: _Learner) -> dict[str, Any]:
    convolutions = [fuse_conv_bn_eval(*layer) for layer in (*learner.of_lead, learner.joint, learner.far)]
    layers = [(layer.weight.permute(2, 1, 0).flatten(0, 1), layer.bias) for layer in convolutions]
    layers += [(layer.weight.T, layer.bias) for layer in (learner.hidden, learner.output)]
    rows = (torch.vstack(layer).tolist() for layer in layers)
    return {"layers": [[[float(f"{weight:.4g}") for weight in row] for row in layer] for layer in rows]}


def _compare(learner: _Learner, network: Network, seen: Traces, centre_s: float) -> None:
    first = round((centre_s * FS - seen.first - _LOOK / 2) / STEP) * STEP
    waves = torch.from_numpy(seen.waves[None, :, first : first + _LOOK]).transpose(2, 3)
    theirs = learner([waves], torch.from_numpy(_pulse(seen, first, 1)[None])).item()
    ours = network.log_odds(seen, np.array([(seen.first + first + _LOOK / 2) / FS])).item()
    is_whole = (seen.is_known == seen.is_known[0]).all()  # only the program leaves out a lead that is off
    if is_whole and abs(ours - theirs) > 0.05:
        raise RuntimeError(f"The network as written gives {ours:.2f} where the fitted one gives {theirs:.2f}.")
