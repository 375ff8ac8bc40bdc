"""The paper as printed (Chen, Sun and Hua, Electronics 15(3), 616, 2026), and parts of it."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.resources import files
from statistics import median
from typing import Any, NamedTuple

from ..core.errors import InputError, match_name
from ..experiments.arguments import Sizes, listed, name_of, size
from ..experiments.instances import Instance, Printed
from ..registry import problem_name

TITLE = (
    "Large-Scale Sparse Multimodal Multiobjective Optimization via Multi-Stage Search and "
    "RL-Assisted Environmental Selection"
)
ADDRESS = "https://doi.org/10.3390/electronics15030616"
#: Where the paper says that its code is.
AUTHORS_CODE = "github.com/RLXGAKKI/MASR-MMEA"
RUNS = 30
MAIN = ("1", "2", "3", "4", "5", "7")
APPENDIX = tuple(f"A{number}" for number in range(1, 9))

_ALL_WORSE = "0/24/0"
#: The +/-/= totals under each table.
FOOTERS = {
    "1": [_ALL_WORSE] * 8,
    "2": [_ALL_WORSE, "4/17/3", *[_ALL_WORSE] * 6],
    "3": [_ALL_WORSE] * 6,
    "4": ["16/5/3", "15/7/2", _ALL_WORSE, "11/10/3", "24/0/0", "24/0/0"],
    "5": ["0/8/0", "0/8/0", "2/8/14"],
    "7": ["1/7/2", "0/9/1"],
    "A1": [_ALL_WORSE] * 4,
    "A2": [_ALL_WORSE] * 4,
    "A3": [_ALL_WORSE, "4/17/3", _ALL_WORSE, _ALL_WORSE],
    "A4": [_ALL_WORSE] * 4,
    "A5": [_ALL_WORSE] * 4,
    "A6": [_ALL_WORSE] * 2,
    "A7": ["24/0/0"] * 3,
    "A8": ["12/9/3", "24/0/0", "24/0/0", _ALL_WORSE],
}
#: Table 6: nodes and edges; for IS, samples and the one figure under "features" and "classes".
DATA_SIZES = {
    "CN1": (102, 192),
    "CN2": (234, 154),
    "CN3": (311, 640),
    "CN4": (452, 460),
    "IS1": (862, 3),
    "IS2": (4177, 6),
    "IS3": (11055, 9),
    "CD1": (105, 441),
    "CD2": (115, 614),
    "CD3": (11055, 5451),
}
#: The same sizes, measured from the data. The audit has to work without the data itself.
MEASURED = {
    "CN1": (102, 192),
    "CN2": (234, 154),
    "CN3": (311, 640),
    "CN4": (452, 460),
    "IS1": (862, 2, 2),
    "IS2": (4177, 8, 2),
    "IS3": (11055, 68, 2),
    "CD1": (105, 441),
    "CD2": (115, 613),
    "CD3": (1133, 5451),
}
#: A run of Table 7 has collapsed if its HV is below this share of its cell's median.
COLLAPSED_SHARE = 0.75
#: The gap within which an HV is near to a printed one.
HV_MARGIN = 0.02


@dataclass(frozen=True)
class PaperTable:
    """A table's rows and columns in the paper's order. The last column is the control."""

    name: str
    metric: str
    instances: tuple[Instance, ...]
    algorithms: tuple[str, ...]
    cells: dict[tuple[Instance, str], Printed]


@cache
def paper_tables() -> dict[str, PaperTable]:
    """Return every table of results, by its number."""
    printed: dict[str, list[Printed]] = {}
    text = (files(__package__) / "published.csv").read_text("utf-8")
    for row in csv.DictReader(text.splitlines()):
        instance = Instance.of(problem_name(row["problem"]), int(row["D"]), int(row["np"] or 0))
        place = row["table"], row["metric"].lower(), instance, row["algorithm"]
        cell = Printed(*place, float(row["mean"]), float(row["std"]), row["sign"])
        printed.setdefault(cell.table, []).append(cell)
    return {
        name: PaperTable(
            name,
            cells[0].metric,
            tuple(dict.fromkeys(cell.instance for cell in cells)),
            tuple(dict.fromkeys(cell.algorithm for cell in cells)),
            {(cell.instance, cell.algorithm): cell for cell in cells},
        )
        for name, cells in printed.items()
    }


def printed_cells(tables: tuple[str, ...] = MAIN) -> list[Printed]:
    """Return the cells of some tables, row by row."""
    return [cell for name in tables for cell in paper_tables()[name].cells.values()]


def shortfall(metric: str, value: float) -> float:
    """Return how far a score is from a perfect one, which is 1 for HV and 0 for a distance."""
    return 1 - value if metric == "hv" else value


def is_near(metric: str, published: float, ours: float) -> bool:
    """Tell whether a mean is within a factor of 2 of the published one; for HV, within 0.02."""
    if metric == "hv":
        return published - HV_MARGIN <= ours <= published + HV_MARGIN
    return published / 2 <= ours <= published * 2


def without_collapsed(hvs: Sequence[float]) -> list[float]:
    """Return the HVs of a cell's runs, less those that fell far below the others."""
    return [hv for hv in hvs if hv >= COLLAPSED_SHARE * median(hvs)]


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper's printed results. The tests hand the audit a made-up one, with known faults."""

    #: The tables whose cells are judged.
    tables: Mapping[str, PaperTable]
    #: Tables that repeat those, and are only compared with them.
    appendix: Mapping[str, PaperTable] = field(default_factory=dict)
    #: The +/-/= totals under each table.
    footers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Each data set's sizes as printed, and as measured.
    data_sizes: Mapping[str, tuple[Sequence[int], Sequence[int]]] = field(default_factory=dict)
    #: Whether the text says that + favours the paper's own method, and not the cell that has it.
    plus_favours_method: bool = False

    @classmethod
    def published(cls) -> "Paper":
        """Return the MASR-MMEA paper."""
        return cls(
            tables={name: paper_tables()[name] for name in MAIN},
            appendix={name: paper_tables()[name] for name in APPENDIX},
            footers=FOOTERS,
            data_sizes={name: (sizes, MEASURED[name]) for name, sizes in DATA_SIZES.items()},
            plus_favours_method=True,
        )

    @property
    def method(self) -> str:
        """The paper's own method, which is the last column of its tables."""
        return next(iter(self.tables.values())).algorithms[-1]

    @property
    def all_tables(self) -> dict[str, PaperTable]:
        """The tables, and then the appendix."""
        return {**self.tables, **self.appendix}

    def cells(self) -> list[Printed]:
        """Return the cells that are judged, row by row."""
        return [cell for table in self.tables.values() for cell in table.cells.values()]

    @cached_property
    def repeats(self) -> dict[Printed, Printed]:
        """Each cell whose experiment an earlier table prints too, with that table's cell."""
        first: dict[tuple[str, Instance, str], Printed] = {}
        repeats = {}
        for cell in self.cells():
            original = first.setdefault((cell.metric, cell.instance, cell.algorithm), cell)
            if original is not cell:
                repeats[cell] = original
        return repeats

    def is_rival(self, algorithm: str) -> bool:
        """Tell whether a column is neither the paper's method nor one of its ablations."""
        return not algorithm.startswith(self.method)


class TablePart(NamedTuple):
    """Some columns and rows of one of the paper's tables."""

    paper: PaperTable
    algorithms: list[str]
    instances: list[Instance]


def narrowed(
    tables: list[PaperTable], algorithms: Any, problems: Any, dims: Sizes
) -> list[TablePart]:
    """Keep the given columns, problems and sizes. Refuse one that the tables do not have."""
    all_rows = [row for table in tables for row in table.instances]
    all_columns = [name for table in tables for name in table.algorithms]
    columns = listed(algorithms, lambda each: match_name("column", name_of(each), all_columns))
    names = listed(problems, lambda each: problem_name(name_of(each)))
    sizes = listed(dims, size)
    _require_rows(names, [row.problem for row in all_rows])
    _require_rows(sizes, [row.dim for row in all_rows])
    parts = []
    for table in tables:
        rows = [row for row in table.instances if not names or row.problem in names]
        rows = [row for row in rows if not sizes or row.dim in sizes]
        kept = [name for name in table.algorithms if not columns or name in columns]
        if rows and kept:
            parts.append(TablePart(table, kept, rows))
    if not parts:
        raise InputError("No cell passes all the filters together. Drop one of them.")
    return parts


def _require_rows(asked: Sequence[object] | None, present: Sequence[object]) -> None:
    for item in asked or []:
        if item not in present:
            known = ", ".join(map(str, dict.fromkeys(present)))
            raise InputError(f"There is no row with {item}. The rows have {known}.")
