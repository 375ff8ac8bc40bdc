"""Samples in brief, and the factor between two algorithms with its interval."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...experiments.tables import statistics


class Summary(NamedTuple):
    """A sample as a table prints it."""

    mean: float
    std: float
    runs: int

    @classmethod
    def of(cls, values: Sequence[float]) -> "Summary":
        """Summarise some values. The mean of none is NaN."""
        mean = statistics.mean(values) if values else math.nan
        return cls(mean, statistics.std(values), len(values))


class Factor(NamedTuple):
    """A ratio with its 95% interval, and the number of cells that it is taken over."""

    value: float
    low: float
    high: float
    cells: int

    def __str__(self) -> str:
        return "{} ({} to {})".format(*self._shown())

    @property
    def times(self) -> str:
        """The factor as a sentence has it."""
        return "{} times (95% interval {} to {})".format(*self._shown())

    @property
    def side(self) -> int:
        """-1 if the whole interval is below 1, +1 if it is above, and else 0."""
        return (self.low > 1) - (self.high < 1)

    def _shown(self) -> list[str]:
        """Use as many decimals as the interval's width needs."""
        smallest = min(self.value, 3 * (self.high - self.low))
        decimals = 0 if smallest >= 10 else 2 + (smallest < 0.1) + (0 < smallest < 0.01)
        return [f"{each:.{decimals}f}" for each in (self.value, self.low, self.high)]


def factor(pairs: Iterable[tuple[Summary, Summary]]) -> Factor | None:
    """Return the geometric mean of each pair's first mean over its second.

    The interval is Welch's, on the logarithms of the means. It covers the scatter of the runs,
    and takes the cells as given. A pair needs two runs and a positive mean on each side, and
    without any such pair there is no factor.

    >>> print(factor([(Summary(2.0, 0.5, 10), Summary(1.0, 0.1, 10))]))
    2.00 (1.66 to 2.41)
    """
    usable = [pair for pair in pairs if all(side.runs > 1 and side.mean > 0 for side in pair)]
    if not usable:
        return None
    centre = statistics.mean([math.log(a.mean / b.mean) for a, b in usable])
    parts = [((s.std / s.mean) ** 2 / s.runs, s.runs - 1) for pair in usable for s in pair]
    half = 0.0
    if variance := sum(part for part, _ in parts):
        freedom = 1 / sum((part / variance) ** 2 / each for part, each in parts)
        half = t_quantile(freedom) * math.sqrt(variance) / len(usable)
    return Factor(math.exp(centre), math.exp(centre - half), math.exp(centre + half), len(usable))


def t_quantile(freedom: float) -> float:
    """Return the half width of a 95% interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))
