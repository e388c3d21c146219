"""Which channels have a say in the analysis: those from the body surface that the user has not switched out."""

from atrialviewer.analysis.edits import Edits
from atrialviewer.recording import Recording, is_catheter


def index_of_lead(recording: Recording, name: str) -> int:
    """In any letter case, if that is unambiguous."""
    leads = recording.leads
    matches = [index for index, lead in enumerate(leads) if lead.lower() == name.lower()]
    if name not in leads and len(matches) != 1:
        raise ValueError(f"{recording.name} has no lead {name}. Choose auto or one of {', '.join(leads)}.")
    return leads.index(name) if name in leads else matches[0]


def used_leads(recording: Recording, edits: Edits) -> list[int]:
    """The others are still cancelled and measured, so that they can be looked at. A file may have no surface lead."""
    unknown = [name for name in edits.excluded_leads if name.lower() not in map(str.lower, recording.leads)]
    if unknown:
        raise ValueError(
            f"{recording.name} has no lead {unknown[0]} to leave out. Its leads are {', '.join(recording.leads)}."
        )
    excluded = {index_of_lead(recording, name) for name in edits.excluded_leads}
    if len(excluded) == len(recording.leads):
        raise ValueError(f"Every lead of {recording.name} is left out. Switch at least one back in.")
    return [index for index, name in enumerate(recording.leads) if index not in excluded and not is_catheter(name)]
