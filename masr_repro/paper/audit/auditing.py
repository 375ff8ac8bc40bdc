"""`audit_paper`: every published cell, judged against the stored runs."""

import io
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...experiments import arguments as a
from ...experiments.results import printed
from ...files.writing import require_writable_folder, write_text
from ..filters import narrowed
from .evidence import Evidence
from .markdown import as_markdown
from .page import as_html
from .paper import Paper
from .records import as_csv
from .summary import TITLE, Audit
from .terminal import show_cells, show_summary
from .verdicts import VERDICTS, Judgement

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = ["table", "problem", "D", "np", "algorithm", "published_mean", "mean", "runs", "verdict"]


@dataclass(repr=False, eq=False)
class Audited:
    """The verdicts on some `cells` or on all, and the findings. It shows itself in a notebook."""

    evidence: Evidence
    cells: list[Judgement]
    _is_narrowed: bool

    @property
    def findings(self) -> dict[str, str]:
        """Each finding in a few sentences, by its name. They rest on all cells."""
        return {name: finding.headline for name, finding in self._audit.findings.items()}

    def to_pandas(self) -> "DataFrame":
        """Return one row per published cell, with the columns of `audit.csv`."""
        import pandas

        every = pandas.read_csv(io.StringIO(as_csv(self.evidence)), dtype={"table": str})
        chosen = set(self.cells)
        rows = every[[cell in chosen for cell in self.evidence.cells]]
        return rows.drop(columns="format").reset_index(drop=True)

    def save(self, folder: a.Folder = "results") -> list[Path]:
        """Write the whole audit as HTML, Markdown and CSV, with its pictures. Return the three."""
        require_writable_folder(folder := Path(folder).expanduser())
        audit = self._audit
        texts = {"html": as_html(audit), "md": as_markdown(audit), "csv": as_csv(self.evidence)}
        for picture in audit.pictures:
            picture.write(folder)
        return [write_text(folder / f"audit.{end}", text) for end, text in texts.items()]

    def show(self) -> None:
        """Print the leading findings and the count of verdicts; after a filter, its cells."""
        if self._is_narrowed:
            show_cells(self.evidence, self.cells)
        else:
            show_summary(self.evidence, self._audit.findings)

    def __repr__(self) -> str:
        return printed(self.show)

    def _repr_html_(self) -> str:
        cells = self.to_pandas()
        if self._is_narrowed:
            shown = cells[[*_SHOWN, "weak", "cause"]]
            return str(shown.to_html(index=False, na_rep="", float_format="{:.4g}".format))
        counts = cells.groupby("algorithm", sort=False)["verdict"].value_counts().unstack()
        counts = counts.reindex(columns=VERDICTS).fillna(0).astype(int)
        items = "".join(f"<li>{escape(f.headline)}</li>" for f in self._audit.leading.values())
        return f"<p><b>{TITLE}</b></p><ol>{items}</ol>{counts.rename_axis(index=None).to_html()}"

    @cached_property
    def _audit(self) -> Audit:
        return Audit.of(self.evidence)


def audit_paper(
    *,
    algorithms: Any = None,
    problems: Any = None,
    dims: a.Sizes = None,
    store: a.Folder = a.DEFAULT_STORE,
) -> Audited:
    """Judge every published cell against the shipped runs and those of your store.

    Parameters
    ----------
    algorithms, problems, dims
        Keep only these of the paper's columns and rows.
    store
        The folder of your runs.

    Returns
    -------
    Audited
        An audit that shows itself in a notebook, with `findings`, `to_pandas` and `save`.
    """
    paper, filters = Paper.published(), (algorithms, problems, dims)
    parts = narrowed(list(paper.tables.values()), *filters)
    evidence = Evidence(paper, lambda part: a.open_store(store, part))
    cells = [
        evidence.judged[table.cells[row, name]]
        for table, columns, rows in parts
        for row in rows
        for name in columns
    ]
    return Audited(evidence, cells, any(given is not None for given in filters))
