"""The one table of stages. Cache keys, progress and the view that shows a parameter's effect follow from it."""

from atrialviewer.analysis.running.chain import Stage, readers
from atrialviewer.analysis.stages import (
    artefacts,
    classes,
    corrections,
    detection,
    episodes,
    evidence,
    filtering,
    grid,
    lead_spectra,
    leads,
    obstacles,
    profile,
    rhythm,
    spectrogram,
    tracking,
    tremor,
    validity,
)
from atrialviewer.analysis.stages.cancellation.stage import cancel

_DETECTING = ("cancellation.is_on", "beats.source", "beats.threshold", "beats.refractory_ms", "beats.class_correlation")

STAGES = (
    Stage("filter", filtering.filtered_ecg, parameters=("filter",), edits=("excluded_leads",), view="residual"),
    Stage("beats", detection.detect, after=("filter",), parameters=_DETECTING, view="beats"),
    Stage("classes", classes.link, after=("filter", "beats"), parameters=("beats.class_correlation",), view="beats"),
    Stage(
        "corrections",
        corrections.correct,
        after=("filter", "classes"),
        parameters=("cancellation.is_on", "beats.class_correlation"),
        edits=("added_s", "removed_s", "reclassified_s", "merged_classes_s", "deleted_classes_s", "named_classes"),
        view="beats",
    ),
    Stage(
        "cancellation",
        cancel,
        after=("filter", "corrections"),
        parameters=("cancellation",),
        edits=("excluded_s", "rhythms"),
        view="residual",
    ),
    Stage("tremor", tremor.mend, after=("cancellation",), parameters=("validity.mend_tremor",), view="spectrogram"),
    Stage("atrial", tremor.without_views, after=("tremor",), view="residual"),
    Stage("residues", leads.residues, after=("atrial",), view="leads"),
    Stage("grid", grid.grid, parameters=("spectrum",), view="spectrogram"),
    Stage("spectra", lead_spectra.lead_spectra, after=("atrial", "grid"), view="spectrogram"),
    Stage(
        "tracking",
        tracking.track,
        after=("atrial", "spectra", "grid"),
        parameters=("tracking.lowest_hz", "tracking.highest_hz", "tracking.drift_hz"),
        edits=("rhythms",),
        view="spectrogram",
    ),
    Stage(
        "obstacles",
        obstacles.find_obstacles,
        after=("atrial", "grid", "tracking"),
        parameters=("cancellation.is_on", "beats.min_class_size", "validity.method"),
        edits=("excluded_s", "rhythms"),
        view="overview",
    ),
    Stage(
        "evidence",
        evidence.weigh,
        after=("tremor", "grid", "tracking", "obstacles"),
        parameters=("episodes.irregularity", "episodes.p_wave_likeness"),
        view="overview",
    ),
    Stage(
        "rhythm",
        rhythm.decide,
        after=("atrial", "grid", "tracking", "obstacles", "evidence"),
        parameters=("episodes.threshold", "episodes.min_duration_s"),
        edits=("rhythms",),
        view="overview",
    ),
    Stage(
        "artefacts",
        artefacts.list_artefacts,
        after=("atrial", "grid", "tracking", "evidence", "rhythm"),
        parameters=("episodes.p_wave_likeness",),
        view="spectrogram",
    ),
    Stage(
        "validity",
        validity.judge,
        after=("atrial", "grid", "tracking", "obstacles", "rhythm"),
        parameters=("validity.min_concentration", "validity.noise_ratio"),
        view="overview",
    ),
    Stage(
        "leads",
        leads.lead_table,
        after=("atrial", "grid", "tracking", "obstacles", "rhythm", "validity", "residues"),
        view="leads",
    ),
    Stage("lead", leads.chosen_lead, after=("atrial", "leads"), parameters=("lead", "prefer_v1"), view="residual"),
    Stage("spectrogram", spectrogram.spectrogram, after=("atrial", "grid", "lead"), view="spectrogram"),
    Stage(
        "profile",
        profile.trend_of,
        after=("atrial", "grid", "tracking", "obstacles", "rhythm", "validity", "lead", "spectrogram"),
        parameters=("tracking.method", "adaptive", "profile", "validity"),
        edits=("rhythms",),
        view="profile",
    ),
    Stage(
        "episodes",
        episodes.episodes_of,
        after=("atrial", "grid", "rhythm", "lead", "profile"),
        parameters=("distribution.sigma",),
        edits=("rhythms",),
        view="compare",
    ),
)


def view_of(key: str) -> str:
    """The view that shows a parameter's effect. Those that no stage reads shape the distributions, made on request."""
    return next((stage.view for stage in readers(STAGES, key)), "compare")
