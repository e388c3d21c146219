"""The caller's choice among the columns of a file, where it goes beyond naming those that look like an ECG."""

from dataclasses import replace

from atrialviewer.formats.channels import LEFT_OUT, may_be_ecg, standard_lead
from atrialviewer.formats.contents import Channel, Contents, Role, first_names
from atrialviewer.recording import ReadError

Choice = dict[int, str]  # columns, and the names that they get


def with_chosen_columns(contents: Contents, names: list[str]) -> Contents | None:
    """Just the chosen columns, under their new names. None if `names` choose nothing that is not read anyway."""
    channels = contents.channels
    if any("=" in name for name in names):
        choice = _by_heading(channels, names, must_match=True)
    elif contents.is_table and len(names) != sum(map(may_be_ecg, channels)):
        choice = _by_place(channels, names) or _by_plain_heading(channels, names)
    elif contents.is_table:
        choice = _by_plain_heading(channels, names)
    else:
        choice = {}
    if not choice:
        return None
    if empty := [column for column in choice if channels[column].role is Role.EMPTY]:
        raise ReadError(f"its column {empty[0] + 1} holds no samples. Choose another with --leads.")
    columns = list(choice)
    return replace(
        contents,
        channels=tuple(replace(channels[column], name=name, role=Role.ECG) for column, name in choice.items()),
        source=lambda start, stop: contents.source(start, stop)[:, columns],
    )


def _by_place(channels: tuple[Channel, ...], names: list[str]) -> Choice:
    """One name a column, counting the other signals too, and perhaps the empty columns and the time."""
    if LEFT_OUT not in names and any(map(may_be_ecg, channels)):
        return {}  # names meant for another file of the folder must not make an ECG of this one's blood pressure
    for uncounted in ((Role.TIME, Role.EMPTY), (Role.TIME,), (Role.EMPTY,), ()):
        columns = [column for column, channel in enumerate(channels) if channel.role not in uncounted]
        if len(columns) == len(names):
            return {column: name for column, name in zip(columns, names, strict=True) if name != LEFT_OUT}
    return {}


def _by_plain_heading(channels: tuple[Channel, ...], names: list[str]) -> Choice:
    """Standard leads alone are no choice: they may be meant for the bare files of a mixed folder."""
    if all(map(standard_lead, names)) or any(name.isdecimal() for name in names):
        return {}
    choice = _by_heading(channels, names, must_match=False)
    is_all_there_is = list(choice) == [column for column, channel in enumerate(channels) if may_be_ecg(channel)]
    return {} if is_all_there_is else choice


def _by_heading(channels: tuple[Channel, ...], names: list[str], *, must_match: bool) -> Choice:
    """Each name is `COLUMN` or `COLUMN=NAME`, where COLUMN is a heading, or a number from 1."""
    columns = {str(column + 1): column for column in range(len(channels))}
    columns |= {_plain(one.name): column for column, one in reversed(list(enumerate(channels))) if one.name}
    choice = {}
    for entry in names:
        heading, _, name = (part.strip() for part in entry.partition("="))
        column = columns.get(_plain(heading))
        if column is not None:
            choice[column] = name or channels[column].name or heading
        elif must_match:
            known = first_names(tuple(channel.name or str(at + 1) for at, channel in enumerate(channels)))
            raise ReadError(f"it has no column {heading}. Give --leads some of: {known}.")
        else:
            return {}
    return choice


def _plain(name: str) -> str:
    return (standard_lead(name) or name).casefold()
