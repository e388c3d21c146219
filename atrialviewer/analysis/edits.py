"""A user's corrections to the beats and the stretches they exclude."""

from dataclasses import dataclass, replace

import numpy as np

SAME_BEAT_S = 0.08  # edits name beats by time, so that they outlive a change of parameters


@dataclass(frozen=True)
class Edits:
    """Times are seconds from the start of the recording. Each method returns a changed copy."""

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()
    # (beat, another beat whose class it takes); a beat paired with itself gets a class of its own
    reclassified_s: tuple[tuple[float, float], ...] = ()
    excluded_s: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        for name, shape in ("added_s", ()), ("removed_s", ()), ("reclassified_s", (2,)), ("excluded_s", (2,)):
            times_s = np.array(getattr(self, name), float)
            if times_s.size and (times_s.shape[1:] != shape or not times_s.ndim or not np.isfinite(times_s).all()):
                raise ValueError(f"{name} must hold {'pairs of ' * len(shape)}finite times, not {times_s.tolist()}.")
            object.__setattr__(self, name, tuple(map(tuple if shape else float, times_s.tolist())))
        for start_s, end_s in self.excluded_s:
            if not start_s < end_s:
                raise ValueError(f"An excluded stretch must end after it starts, not run from {start_s} to {end_s} s.")

    def add_beat(self, time_s: float) -> "Edits":
        return replace(self, added_s=(*_without(self.added_s, time_s), time_s))

    def remove_beat(self, time_s: float) -> "Edits":
        return replace(
            self,
            added_s=_without(self.added_s, time_s),
            removed_s=(*self.removed_s, time_s),
            reclassified_s=self._reclassified_without(time_s),
        )

    def move_beat(self, from_s: float, to_s: float) -> "Edits":
        return self.remove_beat(from_s).add_beat(to_s)

    def reclassify_beat(self, time_s: float, like_s: float) -> "Edits":
        return replace(self, reclassified_s=(*self._reclassified_without(time_s), (time_s, like_s)))

    def exclude(self, start_s: float, end_s: float) -> "Edits":
        return replace(self, excluded_s=(*self.excluded_s, (start_s, end_s)))

    def _reclassified_without(self, time_s: float) -> tuple[tuple[float, float], ...]:
        return tuple(pair for pair in self.reclassified_s if abs(pair[0] - time_s) > SAME_BEAT_S)


def _without(times_s: tuple[float, ...], time_s: float) -> tuple[float, ...]:
    return tuple(other for other in times_s if abs(other - time_s) > SAME_BEAT_S)
