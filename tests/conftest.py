import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = os.environ.get("ATRIALVIEWER_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real recordings: set ATRIALVIEWER_DATA to their folder")
    return Path(folder).resolve()
