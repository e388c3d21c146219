"""Where the stand-alone application starts."""

import os
import sys
from importlib import import_module

from platformdirs import user_cache_path

from atrialviewer import __version__

# Left alone, numba would keep its compiled code inside the application, and matplotlib would list the fonts anew at
# every start.
cache = user_cache_path("atrialviewer") / f"application-{__version__}"
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache / "numba"))
os.environ["MPLCONFIGDIR"] = str(cache / "matplotlib")

# The application has no -m, so it starts its own workers by these flags.
WORKERS = {
    "--batch-worker": "atrialviewer.cohort.worker",
    "--block-worker": "atrialviewer.analysis.running.worker",
    "--worklist-worker": "atrialviewer.model.background.glance",
}

if len(sys.argv) == 2 and sys.argv[1] in WORKERS:
    import_module(WORKERS[sys.argv[1]]).serve()
else:
    from atrialviewer.cli import main

    for stream in ("stdout", "stderr"):  # a program without a console has neither
        if getattr(sys, stream) is None:
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: PTH123, SIM115
    sys.exit(main())
