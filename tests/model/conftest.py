from tests.views.conftest import folder, isolated, settle, workspace  # noqa: F401
