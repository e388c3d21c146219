"""Make a virtual environment that runs this checkout, and install the system libraries that Qt lacks.

It runs before anything is installed, so it uses the standard library only.
"""

import argparse
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--extras", help="such as test,lint")
    parser.add_argument("--oldest", action="store_true", help="take the lower bound of every dependency")
    arguments = parser.parse_args()

    packages = missing_qt_packages()
    if find_spec("ensurepip") is None:  # Debian leaves it out of Python
        packages.append(f"python{sys.version_info.major}.{sys.version_info.minor}-venv")
    install_system_packages(packages)
    if not (arguments.folder / "bin" / "pip").exists():
        subprocess.run([sys.executable, "-m", "venv", arguments.folder], check=True)
    print(f"Installing into {arguments.folder}. The first time takes a minute or two.", flush=True)
    project = f".[{arguments.extras}]" if arguments.extras else "."
    pip = [arguments.folder.absolute() / "bin" / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run(
        [*pip, "install", "-e", project, *(lower_bounds() if arguments.oldest else [])], cwd=ROOT, check=True
    )


def lower_bounds() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [each.replace(">=", "==") for each in project["dependencies"] + project["optional-dependencies"]["cluster"]]


def missing_qt_packages() -> list[str]:
    """From the table that the viewer itself checks before it opens."""
    if sys.platform != "linux":
        return []
    display = runpy.run_path(str(ROOT / "atrialviewer" / "cli" / "display.py"))
    return list(display["missing_libraries"]("xcb").values())


def install_system_packages(packages: list[str]) -> None:
    """A failure is not fatal, since everything but the window works without Qt."""
    if not packages:
        return
    print("These system packages are needed, by their Debian names:", *packages, flush=True)
    sudo = [] if os.geteuid() == 0 else ["sudo", *([] if sys.stdin.isatty() else ["--non-interactive"])]
    if shutil.which("apt-get") and (not sudo or shutil.which("sudo")):
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=False)
        if subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], check=False).returncode == 0:
            return
    print("They could not be installed. Install them with your system's package manager.", flush=True)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError:
        sys.exit(
            "The set-up failed for the reason above. Mend that, or remove the environment's folder, and try again."
        )
