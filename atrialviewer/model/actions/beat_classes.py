"""What the user can do to a class of beats as a whole. Each is one step of undo."""

from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.model.workspace import Workspace


def name_class(workspace: Workspace, kind: BeatClass, name: str) -> None:
    document = workspace.document
    document.set_edits(document.edits.name_class(kind.example_s, name), "name class")


def merge_class(workspace: Workspace, kind: BeatClass, into: BeatClass) -> None:
    document = workspace.document
    document.set_edits(document.edits.merge_classes(kind.example_s, into.example_s), "merge classes")


def delete_class(workspace: Workspace, kind: BeatClass) -> None:
    document = workspace.document
    document.set_edits(document.edits.delete_class(kind.example_s), "delete class")
    workspace.said.emit(f"Deleted {kind.count} beat{'s' * (kind.count != 1)}. Undo brings them back.")
