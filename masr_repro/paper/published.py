"""The paper's tables as printed (Chen, Sun and Hua, Electronics 15(3), 616, 2026)."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ..experiments.instances import Instance, Printed
from ..registry import problem_name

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
