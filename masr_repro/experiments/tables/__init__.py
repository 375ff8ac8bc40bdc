"""Tables in the paper's style, before they take a format.

The modules here find a table's runs, score and test them, and render the result.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ...core.wording import counted
from ..instances import Printed
from ..store.rows import metric_of
from . import statistics
from .samples import Budget

#: What names a row: the problem, M, D and np, and in a comparison N and the budget.
Key = tuple[str | int, ...]
_KEYS = ("Problem", "M", "D", "np", "N", "Budget")


class Style(NamedTuple):
    """How a comparison departs from the paper's statistics."""

    median: bool = False
    holm: bool = False
    effect: bool = False


class PairedTest(NamedTuple):
    """A column against the control, over all rows."""

    sign: str
    p: float
    wins: int
    losses: int
    ties: int


@dataclass
class TableCell:
    """One cell: our values, how they compare within the row, and any printed cell."""

    values: list[float]
    #: The runs that ended without a score. They count as worse than any that has one.
    failed: int = 0
    printed: Printed | None = None
    absence: str = "no runs"
    sign: str = ""
    best: bool = False
    budget: Budget = field(default_factory=Budget)
    #: The point or the file that the values are measured against, unless it is PlatEMO's.
    reference: str = ""
    #: In a comparison, against the control: p, the same after Holm's correction, and the effect.
    p: float = math.nan
    holm_p: float = math.nan
    effect: float = math.nan

    @property
    def runs(self) -> int:
        """The number of runs, with those that failed."""
        return len(self.values) + self.failed

    @property
    def mean(self) -> float:
        """The mean of our values."""
        return statistics.mean(self.values)

    @property
    def std(self) -> float:
        """The standard deviation of our values."""
        return statistics.std(self.values)

    def summary(self, style: Style | None) -> tuple[float, float]:
        """Return the mean and deviation, or the median and interquartile range."""
        if not (style and style.median):
            return self.mean, self.std
        low, middle, high = statistics.quartiles(self.values)
        return middle, high - low


@dataclass
class ResultTable:
    """Rows of cells. The last column is the control of the rank-sum tests.

    A table of the paper has no `style`.
    """

    name: str
    title: str
    metric: str
    columns: list[str]
    rows: dict[Key, list[TableCell]]
    style: Style | None = None
    #: What a reader has to know of single columns, by their headings.
    about: dict[str, str] = field(default_factory=dict)
    #: What a reader has to know of the rest.
    notes: list[str] = field(default_factory=list)
    #: What only the table's maker needs, and a manuscript leaves out.
    hints: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Mark each row's best cell, and test the others against the last."""
        for cells in self.rows.values():
            best = min(map(self._standing, cells))
            for cell in cells:
                cell.best = bool(cell.values) and self._standing(cell) == best
        if not self.is_paired:
            self._test()

    @cached_property
    def is_paired(self) -> bool:
        """Whether it has one score for each of several problems, so that its rows are pairs."""
        is_single = all(cell.runs <= 1 for row in self.rows.values() for cell in row)
        shared = [
            row for row in self.rows.values() if row[-1].runs and any(c.runs for c in row[:-1])
        ]
        return bool(self.style) and is_single and len(shared) > 1

    @cached_property
    def paired_tests(self) -> dict[int, PairedTest]:
        """Each column's signed-rank test against the control, if the table `is_paired`."""
        if not (self.is_paired and self.style):
            return {}
        tests, counts = {}, {}
        for k in range(len(self.columns) - 1):
            rows = [row for row in self.rows.values() if row[k].runs and row[-1].runs]
            ours = [self._with_failures(row[k])[0] for row in rows]
            theirs = [self._with_failures(row[-1])[0] for row in rows]
            pairs = list(zip(ours, theirs, strict=True))
            if pairs:
                tests[k] = statistics.signed_rank_test(self.metric, ours, theirs)
                wins = sum(statistics.is_better(self.metric, a, b) for a, b in pairs)
                ties = sum(a == b for a, b in pairs)
                counts[k] = wins, len(pairs) - wins - ties, ties
        p_values = [test.p for test in tests.values()]
        if self.style.holm:
            p_values = statistics.holm(p_values)
        return {
            k: PairedTest(test.sign(p), p, *counts[k])
            for (k, test), p in zip(tests.items(), p_values, strict=True)
        }

    def column(self, k: int) -> list[TableCell]:
        """Return a column's cells."""
        return [row[k] for row in self.rows.values()]

    def runs_of(self, k: int) -> str:
        """Say how many runs a column's cells have, as in 10-30."""
        counts = [cell.runs for cell in self.column(k) if cell.runs] or [0]
        return f"{min(counts)}-{max(counts)}" if len(set(counts)) > 1 else str(counts[0])

    def keys(self) -> dict[str, list[str]]:
        """Return the columns that name the rows, but for those that go without saying."""
        values = dict(zip(_KEYS, zip(*self.rows, strict=True), strict=False))
        return {
            name: [str(value or "") for value in each]
            for name, each in values.items()
            if set(each) - ({0, 2} if name == "M" else {0})
        }

    def totals(self) -> list[str]:
        """Count each column's +, - and = signs, or give the result of its paired test."""
        if self.is_paired:
            tests = map(self.paired_tests.get, range(len(self.columns)))
            return [f"{test.sign} p={test.p:.2g}" if test else "" for test in tests]
        signs = [[cell.sign for cell in self.column(k)] for k in range(len(self.columns))]
        return ["/".join(str(each.count(s)) for s in "+-=") if any(each) else "" for each in signs]

    def ranking(self) -> statistics.MeanRanks | None:
        """Rank the columns over the rows in which all have runs, if there are two of each."""
        full = [row for row in self.rows.values() if all(cell.runs for cell in row)]
        if min(len(full), len(self.columns)) < 2:
            return None
        standings = [list(map(self._standing, row)) for row in full]
        places = [[self._sense * sorted(row).index(each) for each in row] for row in standings]
        return statistics.friedman(self.metric, places)

    def statistic(self) -> str:
        """Name the two numbers of a cell."""
        median = self.style and self.style.median
        return "Median (interquartile range)" if median else "Mean (standard deviation)"

    def legend(self) -> list[str]:
        """Explain the marks."""
        style = self.style or Style()
        control = self.columns[-1]
        pairs = [] if self.is_paired else self._pairs()
        centre = "median" if style.median else "mean"
        centre = "score" if self.is_paired else centre
        lines = [
            f"{'Lower' if self._sense > 0 else 'Higher'} is better, and the best {centre} of a row "
            "is bold."
        ]
        if pairs:
            holm = f", with Holm's correction for the table's {counted(len(pairs), 'test')}"
            lines[0] += (
                " +, - and = say that a column is better than, worse than or not told apart from "
                f"{control}, by a two-sided rank-sum test at 0.05{holm if style.holm else ''}."
            )
        has_failures = any(cell.failed for row in self.rows.values() for cell in row)
        if self.is_paired:
            lines += self._paired_legend(has_failures)
        elif has_failures:
            lines.append(
                f"A run without a score counts as failed. It is not in the {centre}, "
                "but ranks last in the test, whose sign then follows the ranks. Within a row, a "
                "cell ranks behind those with a smaller share of failed runs."
            )
        if style.effect and pairs:
            lines.append(
                "A is Vargha and Delaney's effect size: the share of all pairs of runs in which "
                f"the column beats {control}, with ties as half. 0.5 is no effect."
            )
        ranking = self.ranking() if self.style else None
        if ranking:
            ranks = zip(self.columns, ranking.ranks, strict=True)
            lines.append(
                f"Mean ranks over the {ranking.rows} rows in which all have runs: "
                f"{', '.join(f'{name} {rank:.2f}' for name, rank in ranks)}. Friedman's p is "
                f"{ranking.p:.2g}, and Nemenyi's critical difference at 0.05 is "
                f"{ranking.critical_difference:.2f}."
            )
        if not all(statistics.can_differ(a.runs, b.runs) for a, b in pairs):
            lines.append(
                "Some cells have too few runs for the test to tell any difference, and show =."
            )
        return lines

    def _paired_legend(self, has_failures: bool) -> list[str]:
        holm = ", with Holm's correction" if self.style and self.style.holm else ""
        counts = ", ".join(
            f"{self.columns[k]} {test.wins}/{test.losses}/{test.ties}"
            for k, test in self.paired_tests.items()
        )
        lines = [
            "With one score for each problem, the test is paired. +, - and = say that a column is "
            f"better than, worse than or not told apart from {self.columns[-1]} over all rows, by "
            f"Wilcoxon's two-sided signed-rank test at 0.05{holm}. Wins/losses/ties: {counts}."
        ]
        if has_failures:
            lines.append("A run without a score counts as failed, and loses by the widest margin.")
        if any(test.wins + test.losses < 6 for test in self.paired_tests.values()):
            lines.append("The test needs six rows that are not tied to tell any difference.")
        return lines

    @property
    def _sense(self) -> int:
        """The factor that makes the better of two values the lower."""
        return -1 if metric_of(self.metric).more_is_better else 1

    def _standing(self, cell: TableCell) -> tuple[float, float]:
        """Return what orders a row's cells, from the best."""
        if not cell.values:
            return 1, math.inf
        return cell.failed / cell.runs, self._sense * cell.summary(self.style)[0]

    def _pairs(self) -> list[tuple[TableCell, TableCell]]:
        rows = (row for row in self.rows.values() if row[-1].runs)
        return [(cell, row[-1]) for row in rows for cell in row[:-1] if cell.runs]

    def _test(self) -> None:
        """Give each cell its sign, by the rank-sum test against the control of its row."""
        style = self.style or Style()
        pairs = self._pairs()
        tests = []
        for cell, control in pairs:
            ours, theirs = self._with_failures(cell), self._with_failures(control)
            by_ranks = style.median or bool(cell.failed or control.failed)
            tests.append(statistics.rank_sum_test(self.metric, ours, theirs, by_ranks))
            if self.style or by_ranks:
                cell.effect = statistics.effect_size(self.metric, ours, theirs)
        adjusted = statistics.holm([test.p for test in tests])
        for (cell, _), test, holm_p in zip(pairs, tests, adjusted, strict=True):
            cell.p = test.p
            cell.holm_p = holm_p
            cell.sign = test.sign(holm_p if style.holm else None)

    def _with_failures(self, cell: TableCell) -> list[float]:
        """Return a cell's values, and the worst infinity for each failed run."""
        return cell.values + [self._sense * math.inf] * cell.failed
