"""Which channels have a say in the analysis: those from the body surface that the user has not switched out."""

import re

from atrialviewer.analysis.edits import Edits
from atrialviewer.recording import Recording

# Where catheters lie, and the makers' names for them. A bare RA, LA or RL is a limb electrode.
_SITES = (
    r"cs|[dpm]cs|his|hbe|hb|hra|lra|rva|rvot|rv|lv|lvot|abl|abla?tion|map|rf|halo|lasso|pv|[lr][si]pv|laa|raa|svc|ivc"
    r"|tva|cti|crista|spiral|orbiter|penta(ray)?|octa(ray)?|duo(deca)?|deca|[av]?egm|iegm|20[ab]"
)
_PLACES = r"d|p|m|dis|dist|distal|prox|proximal|mid|os|uni|bi|bip"
_CATHETER = re.compile(rf"({_SITES})({_PLACES})?(?![a-z])|(ra|la|m)\W*(\d+\W+\d|({_PLACES})(?![a-z]))")


def is_catheter(name: str) -> bool:
    """Whether a channel's name, such as `CS 3-4`, `HISd` or `ABL p`, says that it comes from inside the heart."""
    return bool(_CATHETER.match(name.strip().lower().replace("_", " ")))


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
