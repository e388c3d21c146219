import pytest

import atrialviewer as av
from atrialviewer.export.signals import save_signals


@pytest.fixture(scope="session")
def analysis():
    """Simulated fibrillation in three leads, with an excluded stretch. Spatiotemporal, so that no field is empty."""
    parameters = av.Parameters().with_values({"cancellation.method": "spatiotemporal"})
    return av.analyze(av.simulate("case-a", duration_s=24, fs=200), parameters, edits=av.Edits().exclude(14, 17))


@pytest.fixture
def record(tmp_path, analysis):
    """The same recording as a WFDB record."""
    save_signals(analysis.recording, tmp_path / "ecg" / "demo.hea", "simulated")
    return tmp_path / "ecg" / "demo.hea"
