"""What the cancellation of one block needs to know of the recording's beats."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.analysis.running.blocks import Block
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.stages.classes import SortedBeats, work_template
from atrialviewer.analysis.stages.detection import separate_unique
from atrialviewer.engine.atrial.organised.search import Told
from atrialviewer.engine.atrial.organised.stretch import Pulse
from atrialviewer.engine.rhythm.pulse import conducted
from atrialviewer.engine.ventricular import templates
from atrialviewer.recording import Array, Span


@dataclass(frozen=True, eq=False)
class BlockInput:
    """All that a block's cancellation knows of the rest of the recording. Times are from the block's `first_s`."""

    own: slice  # the beats that are not in the margins
    beat_s: Array
    labels: Array
    waves_s: Array  # (classes, 3): QRS onset, QRS end, T end
    said_conducted: Array  # for each class: 1 or 0 where the reader has named it, else NaN
    borrowed_mv: Array  # (classes, samples, leads): templates of the whole recording, for classes that are rare here
    borrowed_beats: Array
    excluded_s: Array  # (stretches, 2)
    used: list[int]  # the leads that have a say
    told: tuple[Told, ...]  # the reader's labels

    def early_s(self, onset_s: float) -> Array:
        """For each class, how much earlier than `onset_s` a span must start to hold all of a wide QRS."""
        return np.maximum(0.02 - self.waves_s[:, 0] - onset_s, 0).round(2)

    @cached_property
    def conducted(self) -> Array:
        return conducted(np.diff(self.waves_s[self.labels, :2]).ravel(), self.said_conducted[self.labels])

    @property
    def pulse(self) -> Pulse:
        return Pulse(self.beat_s, self.waves_s[self.labels, :2], self.conducted)


def block_input(beats: SortedBeats, block: Block, edits: Edits, used: list[int]) -> BlockInput:
    first, stop = np.searchsorted(beats.time_s, (block.first_s, block.last_s))
    index = beats.class_index[first:stop]
    mixed = np.array([known.mixed for known in beats.classes], bool)
    labels = separate_unique(index, mixed[index]) if len(index) else index
    counts, class_of = np.bincount(labels).tolist(), dict(zip(labels.tolist(), index.tolist(), strict=True))
    classes = [beats.classes[number] for number in class_of.values()]
    borrowed = np.array([_borrowed_count(known, count) for known, count in zip(classes, counts, strict=True)])
    return BlockInput(
        slice(*np.searchsorted(beats.time_s[first:stop], (block.start_s, block.end_s))),
        beats.time_s[first:stop] - block.first_s,
        labels,
        np.reshape([(known.qrs_onset_s, known.qrs_end_s, known.t_end_s) for known in classes], (-1, 3)),
        np.array([known.said_conducted for known in classes]),
        np.array([work_template(known) * (count > 0) for known, count in zip(classes, borrowed, strict=True)]),
        borrowed,
        np.reshape(_excluded_in(edits, block), (-1, 2)) - block.first_s,
        used,
        tuple(_told(edits, block)),
    )


def input_keys(beats: SortedBeats, blocks: list[Block], edits: Edits) -> list[Hashable]:
    """For each block, a key that changes whenever its input does, and is far quicker to make."""
    class_keys = np.array([_class_key(known) for known in beats.classes], np.int64)[beats.class_index]
    rows = np.searchsorted(beats.time_s, [(block.first_s, block.last_s) for block in blocks]).tolist()
    return [
        (digest(beats.time_s[first:stop], class_keys[first:stop]), _excluded_in(edits, block), *_told(edits, block))
        for block, (first, stop) in zip(blocks, rows, strict=True)
    ]


def _class_key(known: BeatClass) -> int:
    """A beat more or less changes nothing once a class has enough to lend to any block."""
    count = min(known.count, 2 * templates.BORROWED_BEATS)
    waves_s = known.qrs_onset_s, known.qrs_end_s, known.t_end_s
    return hash((known.template_mv.tobytes(), waves_s, known.mixed, known.name, count))


def _excluded_in(edits: Edits, block: Block) -> tuple[Span, ...]:
    return tuple(stretch for stretch in edits.excluded_s if stretch[0] < block.last_s and stretch[1] > block.first_s)


def _told(edits: Edits, block: Block) -> Iterator[Told]:
    """Cut to the block, so that moving a label's far end does not change it."""
    for label in edits.rhythms:
        if label.start_s < block.last_s and label.end_s > block.first_s:
            start_s, end_s = max(label.start_s, block.first_s), min(label.end_s, block.last_s)
            flutter = label.rhythm == "flutter"
            cycle_s = 1 / label.frequency_hz if flutter and label.frequency_hz else None
            yield Told(start_s - block.first_s, end_s - block.first_s, flutter, cycle_s)


def _borrowed_count(beat_class: BeatClass, count_here: int) -> int:
    """How many beats from the rest of the recording a class's template may rest on in this block."""
    if beat_class.mixed or count_here >= templates.BORROWED_BEATS:
        return 0
    return min(beat_class.count - count_here, templates.BORROWED_BEATS)
