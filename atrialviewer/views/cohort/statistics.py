"""The ranking, the discriminant and the analysis of variance, in words and tables."""

import html
from collections.abc import Iterable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QTabWidget, QTextBrowser, QVBoxLayout, QWidget

from atrialviewer.cohort import columns
from atrialviewer.model.cohort import CohortModel
from atrialviewer.views.cohort.table import FrameTable, Row, cell_text
from atrialviewer.views.widgets import plain_text

if TYPE_CHECKING:
    from atrialviewer.cohort.anova import Anova
    from atrialviewer.cohort.study import Scatter

_NO_GROUPS = "Join your outcomes, or group by a column, to compare groups."


class Statistics(QTabWidget):
    def __init__(self, model: CohortModel) -> None:
        super().__init__()
        self._model = model
        self.discriminant, self.anova = QTextBrowser(), QTextBrowser()
        for text in (self.discriminant, self.anova):
            text.setPlaceholderText(_NO_GROUPS)
        self.discriminant.setAccessibleName("Discriminant")
        self.anova.setAccessibleName("ANOVA")
        formats = {"x": _feature, "y": _feature, "accuracy": "{:.0%}".format, "p": "{:.3f}".format}
        self.ranking = FrameTable("Ranking", formats)
        self.ranking_note = plain_text.label(wrap=True)
        self.all_features = QCheckBox("Search &all atrial features, not only the five adaptive ones")
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.setContentsMargins(6, 6, 6, 6)
        for widget in (self.ranking_note, self.ranking, self.all_features):
            layout.addWidget(widget)
        self.addTab(self.discriminant, "Discriminant")
        self.addTab(page, "Ranking")
        self.addTab(self.anova, "ANOVA")
        self.ranking.row_chosen.connect(self._plot_pair)
        self.all_features.toggled.connect(self._widen)
        model.comparison_changed.connect(self._show_comparison)
        model.ranking_changed.connect(self._show_ranking)

    def _plot_pair(self, row: Row) -> None:
        self._model.choose(x=row["x"], y=row["y"])

    def _widen(self, checked: bool) -> None:
        self._model.choose(all_features=checked)

    def _show_comparison(self) -> None:
        if comparison := self._model.comparison:
            scatter = comparison.scatter
            self.discriminant.setHtml("" if isinstance(scatter, str) else _discriminant_text(scatter))
            parts = [_anova_text(title, result) for title, result in comparison.anovas.items()]
            self.anova.setHtml("".join(parts) if comparison.choice.by else _NO_GROUPS)

    def _show_ranking(self) -> None:
        ranking = self._model.ranking
        self.ranking.show_frame(None if isinstance(ranking, str) else ranking)
        self.ranking_note.setText(
            ranking if isinstance(ranking, str)
            else f"Leave-one-out accuracy; missing recordings count as wrong. p allows for all {len(ranking)} pairs."
        )  # fmt: skip


def _feature(column: str) -> str:
    return columns.split(column)[0]


def _discriminant_text(scatter: "Scatter") -> str:
    fit = scatter.discriminant
    if not fit:
        return html.escape(scatter.verdict or _NO_GROUPS)
    (x_weight, y_weight), second = fit.weights, html.escape(fit.groups[1])
    rule = f"{x_weight:.4g} X + {y_weight:.4g} Y &gt; {fit.threshold:.4g}".replace("+ -", "- ").replace("-", "−")
    return (
        f"<p><b>{scatter.verdict}</b></p>"
        + _table(("Group", "Recordings", "Correct"), zip(fit.groups, fit.n, fit.correct, strict=True))
        + f"<p>Fisher’s rule says <b>{second}</b> where {rule}.</p>"
        "<p>If you chose this pair after looking at others, its accuracy flatters it. "
        "The p-value under Ranking allows for that.</p>"
    )


def _anova_text(title: str, result: "Anova | str") -> str:
    heading = f"<p><b>{html.escape(title)}</b>: "
    if isinstance(result, str):
        return f"{heading}{html.escape(result)}</p>"
    doubt = " The variances differ (Levene), so these p-values are doubtful." if result.levene_p < 0.05 else ""
    pairs = [(f"{second} − {first}", gap, f"{p:.2g}") for first, second, gap, p in result.scheffe.to_numpy()]
    return (
        f"{heading}F = {result.f:.3g}, p = {result.p:.2g}.{doubt}</p><table><tr>"
        f"<td>{_table(('Group', 'n', 'Mean', 'SD'), result.groups.to_numpy())}</td><td width=24></td>"
        f"<td>{_table(('Groups', 'Difference', 'Scheffé p'), pairs)}</td></tr></table>"
    )


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [
        "".join(
            f"<td align={'right' if at else 'left'} style='padding-right: 14px'>{html.escape(cell_text(cell))}</td>"
            for at, cell in enumerate(cells)
        )
        for cells in (header, *rows)
    ]
    return f"<table><tr style='color: gray'>{'</tr><tr>'.join(lines)}</tr></table>"
