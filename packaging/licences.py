"""The licences of what a build bundles, found from the files that went into it."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

_COMMON = Path("/usr/share/common-licenses")  # Debian's notices refer to these, and Qt's wheels carry no text


@dataclass(frozen=True)
class Component:
    name: str
    licence: str
    notices: tuple[Path, ...]


def write(entries: Iterable[tuple[str, str | None, str]], path: Path) -> None:
    """`entries` are PyInstaller's (name, source, kind)."""
    sources = {Path(source).resolve() for _, source, kind in entries if source and kind != "SYMLINK"}
    python = Component(
        f"Python {platform.python_version()}", "PSF-2.0",
        (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")),
    )  # fmt: skip
    components = [python, *_python_packages(sources), *_system_libraries(sources)]
    common = [_COMMON / name for name in ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2", "LGPL-2.1", "LGPL-3")]
    lines = ["This application bundles the following. Their notices come after the list.", ""]
    lines += [f"{component.name}: {component.licence}" for component in components]
    for component in [*components, Component("Licences referred to above", "", tuple(common))]:
        for notice in filter(Path.is_file, component.notices):
            lines += ["", "=" * 100, f"{component.name}: {notice.name}", "", notice.read_text("utf-8", "replace")]
    path.write_text("\n".join(lines), encoding="utf-8")


def _python_packages(sources: set[Path]) -> list[Component]:
    found = []
    for distribution in metadata.distributions():
        files = [Path(file.locate()).resolve() for file in distribution.files or ()]
        if distribution.name != "atrialviewer" and not sources.isdisjoint(files):
            notices = [
                file for file in files
                if re.match("licen[cs]e|copying|notice", file.name, re.I) and file.suffix not in (".py", ".pyc")
            ]  # fmt: skip
            found.append(Component(f"{distribution.name} {distribution.version}", _named(distribution), tuple(notices)))
    return sorted(found, key=lambda component: component.name.lower())


def _named(distribution: metadata.Distribution) -> str:
    fields = distribution.metadata
    classified = [line.split(" :: ")[-1] for line in fields.get_all("Classifier", []) if line.startswith("License ::")]
    stated = fields.get("License-Expression") or fields.get("License") or ""
    return stated if 0 < len(stated) < 100 else " or ".join(classified) or "see its notice"


def _system_libraries(sources: set[Path]) -> list[Component]:
    ours = (Path(sys.prefix).resolve(), Path(sysconfig.get_path("stdlib")).resolve())
    found = {}
    for library in sorted(sources):
        if ".so" in library.suffixes and not any(map(library.is_relative_to, ours)) and "libpython" not in library.name:
            if package := _debian_package(library):
                notice = Path("/usr/share/doc", package, "copyright")
                found[package] = Component(f"{package} (system library)", "see its notice", (notice,))
            else:
                found[library.name] = Component(library.name, "UNKNOWN: look it up before you pass this on", ())
    return [found[name] for name in sorted(found)]


def _debian_package(library: Path) -> str:
    if not shutil.which("dpkg"):
        return ""
    # Without /usr, the pattern also finds what a package put in /lib.
    pattern = "*" + str(library).removeprefix("/usr")
    return subprocess.run(["dpkg", "-S", pattern], capture_output=True, text=True, check=False).stdout.split(":")[0]
