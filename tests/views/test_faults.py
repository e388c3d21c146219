import importlib
import pkgutil

import numpy as np
from PySide6.QtCore import QObject

from atrialviewer import model, views
from atrialviewer.model.faults import handlers
from atrialviewer.views.canvas.frame import Frame
from tests.views.user import LEFT


def test_a_fault_of_c_code_in_a_mouse_handler_is_reported_and_does_not_crash(qtbot):
    class Faulty(Frame):
        def mousePressEvent(self, event):
            np.zeros(2)[5]

    qtbot.addWidget(plot := Faulty())
    with qtbot.captureExceptions() as faults:
        qtbot.mouseClick(plot.viewport(), LEFT)
    assert [kind for kind, _, _ in faults] == [IndexError]


def test_every_handler_that_qt_calls_is_guarded():
    found = [info for each in (model, views) for info in pkgutil.walk_packages(each.__path__, f"{each.__name__}.")]
    classes = {
        kind
        for info in found
        for kind in vars(importlib.import_module(info.name)).values()
        if isinstance(kind, type) and issubclass(kind, QObject) and kind.__module__ == info.name
    }
    methods = [method for kind in classes for method in handlers(kind).values()]
    names = {method.__qualname__ for method in methods}
    assert names >= {"Frame.paintEvent", "PlotView.wheelEvent", "MainWindow.closeEvent", "LeadTable.data"}
    assert len(methods) > 40
    assert [method.__qualname__ for method in methods if not hasattr(method, "__wrapped__")] == []
