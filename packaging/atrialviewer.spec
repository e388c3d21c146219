# The stand-alone application: `pyinstaller packaging/atrialviewer.spec` writes dist/atrialviewer.
# The Windows and macOS settings are UNTESTED.

import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

HERE = Path(SPECPATH)
ROOT = HERE.parent
sys.path[:0] = [str(ROOT), str(HERE)]

import licences
from atrialviewer import __version__

# Commands, figures and the public names are imported by name, where PyInstaller cannot see it.
modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in (ROOT / "atrialviewer").rglob("*.py")
]
analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(ROOT)],
    hiddenimports=[*modules, "PySide6.QtSvg"],
    datas=[
        *((str(ROOT / folder), f"atrialviewer/{folder}") for folder in ("icons", "resources")),
        *collect_data_files("wfdb"),
    ],
    module_collection_mode={"atrialviewer.engine": "py"},  # numba caches only what has a source file
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
    # readline is under the GPL; the rest is never used.
    excludes=["readline", "tkinter", "dask", "distributed", "IPython", "pytest", "PyQt5", "PyQt6"],
)
# Qt's plugins for GTK themes and for embedded screens would bring much of the build machine along.
unused = (
    "libqgtk3", "libgtk-", "libgdk", "libatk-", "libcairo", "libpango", "libpixman", "libthai", "libdatrie",
    "egldeviceintegrations", "libqeglfs", "libQt6EglF", "libqlinuxfb", "libqvnc", "/plugins/generic/",
)
analysis.binaries = [entry for entry in analysis.binaries if not any(word in entry[0] for word in unused)]

reader = QImageReader(str(ROOT / "icons" / "app.svg"))
reader.setScaledSize(QSize(512, 512))
icon = str(Path(workpath) / "atrialviewer.png")  # PyInstaller converts it for Windows and macOS
if not reader.read().save(icon):
    raise SystemExit(f"Cannot draw the icon: {reader.errorString()}")

archive = PYZ(analysis.pure)


def program(name, **options):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, upx=False, **options)


if sys.platform == "linux":
    programs = [program("atrialviewer")]
else:  # one without a console for the desktop, and one with it for the command line
    programs = [
        program("atrialviewer", console=False, icon=icon),
        program("atrialviewer-cli", icon=icon),
    ]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="atrialviewer", upx=False)

out = Path(DISTPATH) / "atrialviewer"
licences.write([*analysis.pure, *analysis.binaries, *analysis.datas], out / "THIRD-PARTY-LICENCES.txt")
if sys.platform == "linux":
    shutil.copytree(HERE / "linux", out / "desktop")
    shutil.copy(ROOT / "icons" / "app.svg", out / "desktop" / "atrialviewer.svg")
    shutil.copy(icon, out / "desktop")
elif sys.platform == "darwin":
    documents = [("atrialviewer session", ["avsession"], "Owner"), ("ECG", ["hea", "edf", "bdf", "ecg", "dcm", "scp", "atc", "acq"], "Alternate")]
    bundle = BUNDLE(
        folder, name="atrialviewer.app", icon=icon, bundle_identifier="atrialviewer", version=__version__,
        info_plist={
            "NSHighResolutionCapable": True,
            "LSBackgroundOnly": False,  # the console program would turn this on
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": name, "CFBundleTypeExtensions": suffixes, "CFBundleTypeRole": "Viewer", "LSHandlerRank": rank}
                for name, suffixes, rank in documents
            ],
        },
    )
