"""A measurement between two points on the paper."""

import math
from dataclasses import dataclass, replace

MOST_MARCHES = 120


@dataclass(frozen=True)
class Calipers:
    """The voltages are heights in the panel that was measured in: only their difference means anything."""

    panel: str
    start_s: float
    start_mv: float
    end_s: float
    end_mv: float

    @property
    def interval_s(self) -> float:
        return abs(self.end_s - self.start_s)

    def text(self, *, with_voltage: bool) -> str:
        parts = [f"{1000 * self.interval_s:.0f} ms"]
        if self.interval_s >= 0.01:
            parts += [f"{60 / self.interval_s:.0f}/min", f"{1 / self.interval_s:.2f} Hz"]
        if with_voltage and self.end_mv != self.start_mv:
            parts.append(f"{1000 * abs(self.end_mv - self.start_mv):.0f} µV")
        return " · ".join(parts)

    def marches_s(self, start_s: float, end_s: float) -> list[float]:
        """The interval stepped out both ways across a span; nothing where the steps would run together."""
        if self.interval_s * MOST_MARCHES < end_s - start_s:
            return []
        first, last = ((time_s - self.start_s) / self.interval_s for time_s in (start_s, end_s))
        return [self.start_s + step * self.interval_s for step in range(math.ceil(first), math.floor(last) + 1)]

    def reversed(self) -> "Calipers":
        return Calipers(self.panel, self.end_s, self.end_mv, self.start_s, self.start_mv)

    def moved(self, by_s: float, by_mv: float) -> "Calipers":
        start = replace(self, start_s=self.start_s + by_s, start_mv=self.start_mv + by_mv)
        return replace(start, end_s=self.end_s + by_s, end_mv=self.end_mv + by_mv)
