"""`load_runs`: the single runs of a store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.names import pick_name
from ..core.wording import counted
from . import arguments as a
from .store.rows import COLUMNS, SIZES, Row
from .store.store import Store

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
    algorithms, problems
        Keep the runs that have these names, or the names of these objects, whatever their settings.
    shipped
        Add the runs that come with the package.

    Returns
    -------
    StoredRuns
        Runs that show themselves in a notebook, with `to_pandas` and `len`.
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
