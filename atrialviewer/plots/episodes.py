"""Episodes as a ribbon: its colour is the rhythm, and its texture whose word that is."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from atrialviewer.analysis.results.tables import POSSIBLE, Episode, Source
from atrialviewer.plots.layers import Spans
from atrialviewer.recording import Span


def is_possible(episode: Episode) -> bool:
    """The analysis is not sure of it, or the reader is only trying it."""
    return episode.source == Source.ASSUMPTION or episode.probability < POSSIBLE[1]


def episode_name(episode: Episode) -> str:
    if episode.source == Source.ANALYSIS:
        return f"Possible {episode.rhythm}" if is_possible(episode) else episode.rhythm.capitalize()
    return f"{episode.rhythm.capitalize()}, {'set by the reader' if episode.source == Source.READER else 'assumed'}"


def episode_layers(episodes: Sequence[Episode], lane: Span) -> list[Spans]:
    def ribbon(name: str, chosen: list[Episode], **look: Any) -> Spans:
        start_s, end_s = np.reshape([(each.start_s, each.end_s) for each in chosen], (-1, 2)).T
        return Spans(start_s, end_s, lane=lane, name=name, **look)

    layers = [
        ribbon(rhythm.capitalize(), [each for each in episodes if each.rhythm == rhythm], colour=rhythm)
        for rhythm in ("fibrillation", "flutter")
    ]
    by_reader = [each for each in episodes if each.source == Source.READER]
    layers.append(ribbon("Possible", list(filter(is_possible, episodes)), colour="background", texture="hatched"))
    layers.append(ribbon("Set by reader", by_reader, colour="text", texture="framed"))
    return [layer for layer in layers if not layer.is_blank]
