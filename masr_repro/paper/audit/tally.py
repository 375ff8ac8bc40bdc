"""Grouping and counting verdicts."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from ...experiments.tables.document import Table, span
from ..campaign.studies import TUNING_BINARY, TUNING_SMMOPS
from .verdicts import VERDICTS, Judgement

Key = TypeVar("Key", bound=Hashable)


def grouped(
    cells: Iterable[Judgement], key: Callable[[Judgement], Key]
) -> dict[Key, list[Judgement]]:
    """Group cells, in the order in which they come."""
    groups: dict[Key, list[Judgement]] = {}
    for cell in cells:
        groups.setdefault(key(cell), []).append(cell)
    return groups


def was_fitted(cell: Judgement) -> bool:
    """Tell whether a cell was open to us when we chose our reading of MASR-MMEA."""
    row = cell.printed.instance
    return row.problem in TUNING_BINARY or (row.problem in TUNING_SMMOPS and row.sets == 4)


def tally(cells: Iterable[Judgement]) -> Table:
    """Count each algorithm's verdicts."""
    rows = []
    for name, group in grouped(cells, lambda cell: cell.printed.algorithm).items():
        counts, weak = Counter(c.verdict for c in group), sum(bool(c.weakness) for c in group)
        rows.append([name, *(counts[v] for v in VERDICTS), weak, span(c.ours.runs for c in group)])
    return Table(["Algorithm", *map(str.capitalize, VERDICTS), "Weak", "Runs a cell"], rows)
