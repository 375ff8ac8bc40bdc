"""What `compare`, `table` and `load_runs` return."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core import layout
from ..core.errors import InputError
from ..core.layout import Table
from ..core.wording import counted, pick_name
from ..files.writing import csv_line, require_writable_folder, write_text
from . import arguments as a
from .arguments import Folder, in_python
from .runs.runner import Tally
from .store import Store
from .store.rows import COLUMNS, SIZES, Row
from .tables import ResultTable, render
from .tables.latex import latex

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXTS = ("sign", "published_sign", "paired_sign", "reference", "note")


def frame(records: Sequence[Sequence[object]]) -> "DataFrame":
    """Return the rows of one of our CSV files, of which the first is the header."""
    import pandas

    header, *rows = records
    blanks = ["" if name in _TEXTS else math.nan for name in header]
    cells = [
        [b if cell == "" else cell for cell, b in zip(row, blanks, strict=True)] for row in rows
    ]
    return pandas.DataFrame(cells, columns=header).drop(columns="format")


@dataclass(repr=False, eq=False)
class Results:
    """A table of results; after `table("all")`, several. It shows itself in a notebook."""

    _tables: Sequence[ResultTable | Table]
    tally: Tally

    def to_pandas(self) -> "DataFrame":
        """Return one row per cell, with the columns of the CSV file."""
        import pandas

        frames = {text.name: frame(text.records) for text in self._as_text()}
        if len(frames) == 1:
            return frames.popitem()[1]
        return pandas.concat(frames, names=["table"]).reset_index("table").reset_index(drop=True)

    def to_latex(
        self, path: Folder | None = None, *, caption: str | None = None, label: str | None = None
    ) -> str:
        r"""Return a float to `\input` in a manuscript, and write it to any `path`.

        It needs the packages booktabs and graphicx.

        Parameters
        ----------
        path
            The file to write.
        caption
            Plain text, which the statistic and the number of runs follow. By default the metric.
        label
            The table's LaTeX label. By default `tab:comparison`, `tab:table1` and so on.
        """
        many = len(self._tables) > 1
        text = "\n".join(
            latex(table, caption, f"{label}:{table.name}" if label and many else label)
            for table in self._tables
        )
        if path is not None:
            path = Path(path).expanduser()
            require_writable_folder(path.parent)
            write_text(path, text)
        return text

    def save(self, folder: Folder = "results") -> list[Path]:
        """Write it as Markdown, CSV and LaTeX, and return the paths.

        Parameters
        ----------
        folder
            Where the files go. It is made if it is missing.
        """
        folder = Path(folder).expanduser()
        require_writable_folder(folder)
        paths = []
        for table, text in zip(self._tables, self._as_text(), strict=True):
            records = "".join(map(csv_line, text.records))
            texts = {"md": render.markdown(text) + "\n", "csv": records, "tex": latex(table)}
            paths += [write_text(folder / f"{text.name}.{end}", t) for end, t in texts.items()]
        return paths

    def __repr__(self) -> str:
        return "\n\n".join(
            layout.printed(partial(render.show, text)) for text in self._for_python()
        )

    def _repr_html_(self) -> str:
        return "".join(map(render.html, self._for_python()))

    def _as_text(self) -> list[Table]:
        return [render.text_table(t) if isinstance(t, ResultTable) else t for t in self._tables]

    def _for_python(self) -> list[Table]:
        """Return the tables as Python shows them: with keywords for flags in their hints."""
        shown = []
        for table in self._tables:
            if isinstance(table, ResultTable):
                text = render.text_table(table, control_first=not table.style)
            else:
                text = table
            shown.append(
                replace(text, hints=list(map(in_python, text.hints))) if text.hints else text
            )
        return shown


if TYPE_CHECKING:
    from pandas import DataFrame

_CELL = ["algorithm", "problem", *SIZES, "settings", "revision"]


@dataclass(repr=False, eq=False)
class StoredRuns:
    """Stored runs. A notebook shows how many each cell has."""

    _rows: Sequence[Row]

    def to_pandas(self) -> "DataFrame":
        """Return one row per run, with the columns of the store's files."""
        import pandas

        cells = [row.cells() for row in self._rows]
        names = dict.fromkeys([*COLUMNS, *(name for each in cells for name in each)])
        runs = pandas.DataFrame(cells, columns=list(names)).drop(columns="format")
        runs = runs.astype(dict.fromkeys([*SIZES, "evaluations"], "Int64"))
        for name in ("origin", "settings"):
            runs[name] = [each.get(name, "") for each in cells]
        return runs

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"{counted(len(self), 'run')}\n{self._counts()!r}"

    def _repr_html_(self) -> str:
        return (
            f"<p>{counted(len(self), 'run')}</p>{self._counts().to_html(max_rows=40, index=False)}"
        )

    def _counts(self) -> "DataFrame":
        counts = self.to_pandas().groupby(_CELL, dropna=False).size().reset_index(name="runs")
        texts = counts.astype("string").fillna("")
        return texts.loc[:, (texts != "").any()]


def load_runs(
    store: a.Folder = a.DEFAULT_STORE,
    *,
    algorithms: Any = None,
    problems: Any = None,
    shipped: bool = False,
) -> StoredRuns:
    """Read the runs of a store, computed or imported.

    Parameters
    ----------
    store
        Its folder.
    algorithms
        Keep the runs of these algorithms, whatever their settings. An object stands for its name.
    problems
        Keep the runs on these problems, whatever their sizes. An object stands for its name.
    shipped
        Add the runs that come with the package.

    Returns
    -------
    StoredRuns
        Runs that show themselves in a notebook, with `to_pandas` and `len`.

    Examples
    --------
    >>> runs = load_runs(algorithms="MP-MMEA", problems="SMMOP1", shipped=True).to_pandas()
    >>> len(runs.query("D == 100 and np == 4"))
    30
    """
    rows = list(a.open_store(store) if shipped else Store(Path(store).expanduser()))
    if not rows:
        raise InputError(f"The store {store} has no runs. shipped=True gives the package's own.")
    rows = _only(rows, "algorithm", algorithms, lambda row: row.setup.algorithm)
    return StoredRuns(_only(rows, "problem", problems, lambda row: row.setup.problem))


def _only(rows: list[Row], kind: str, given: Any, name: Callable[[Row], str]) -> list[Row]:
    present = dict.fromkeys(map(name, rows))
    wanted = a.listed(given, lambda each: pick_name(kind, a.name_of(each), present))
    return [row for row in rows if name(row) in (wanted or present)]
