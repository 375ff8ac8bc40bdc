"""Setting one sample against another: the verdict on a printed cell, and the factor between two."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...experiments.instances import Printed
from ...experiments.tables import statistics
from ..published import HV_MARGIN, RUNS, is_near, shortfall

VERDICTS = ("reproduced", "close", "deviates", "not run")  # from best to worst
SIGN_VERDICTS = ("holds", "not shown", "now significant", "reversed", "too few runs")
WEAKNESSES = ("few runs", "our scatter", "published scatter", "borderline")
FEW_RUNS = 5
#: How often chance keeps a gap within `noise`: as often as within 3 deviations of a normal law.
CONFIDENCE = 0.9973
TOLERANCE = 0.03

#: The rules below, in words.
RULES = {
    "reproduced": "The two means differ by no more than chance allows, by Welch's t at the "
    f"{1 - CONFIDENCE:.2%} level (about 3 standard errors with many runs, and more with few), or "
    f"by at most {TOLERANCE:.0%} of the published mean (for HV, of 1 − HV, the volume that is "
    "left to gain). A single run borrows the published deviation.",
    "close": f"Not reproduced, but within a factor of 2 (for HV, within {HV_MARGIN}).",
    "deviates": "Further off than that.",
    "weak": f"The verdict could go the other way. A pass is weak with fewer than {FEW_RUNS} runs, "
    f"or if chance allows a gap of over half the published mean (for HV, {HV_MARGIN}). A miss is "
    f"weak with a single run, or if fewer than {RUNS} runs would pass with the published "
    f"deviation. A pass is also weak if the gap's 95% interval lies beyond the {TOLERANCE:.0%}, "
    "and a miss if it does not.",
}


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


def as_published(printed: Printed) -> Summary:
    """Return a printed cell as a sample."""
    return Summary(printed.mean, printed.std, RUNS)


def standard_error(published: Summary, ours: Summary) -> tuple[float, float]:
    """Return the standard error of the gap between two means, and its degrees of freedom."""
    if ours.runs == 1:
        return _borrowed_error(published, ours.runs)
    return welch([(each.std**2 / each.runs, each.runs - 1) for each in (published, ours)])


def _borrowed_error(published: Summary, runs: int) -> tuple[float, float]:
    """Return the same for runs that are taken to scatter as the published ones do."""
    return published.std * math.sqrt(1 / runs + 1 / published.runs), published.runs - 1


def noise(published: Summary, ours: Summary, confidence: float = CONFIDENCE) -> float:
    """Return how far apart chance may put the two means."""
    error, freedom = standard_error(published, ours)
    return t_quantile(freedom, confidence) * error


def tolerance(metric: str, published: float) -> float:
    """Return the gap that is too small to matter, however precise the means are."""
    return TOLERANCE * shortfall(metric, published)


def judge(metric: str, published: Summary, ours: Summary) -> str:
    """Return one of `VERDICTS`."""
    if not ours.runs:
        return "not run"
    allowance = max(noise(published, ours), tolerance(metric, published.mean))
    if abs(ours.mean - published.mean) <= allowance:
        return "reproduced"
    return "close" if is_near(metric, published.mean, ours.mean) else "deviates"


def reproduces(sample: Summary, printed: Printed) -> bool:
    """Tell whether a sample reproduces a printed cell."""
    return judge(printed.metric, as_published(printed), sample) == "reproduced"


def passes_at_published_scatter(sample: Summary, printed: Printed) -> bool:
    """Tell whether fewer runs than the paper's would pass if they scattered as the paper's do.

    A few runs tend to miss the rare bad one, and so to understate the scatter.
    """
    error, freedom = _borrowed_error(as_published(printed), sample.runs)
    allowance = t_quantile(freedom, CONFIDENCE) * error
    return sample.runs < RUNS and abs(sample.mean - printed.mean) <= allowance


@dataclass(frozen=True, eq=False)
class Judgement:
    """A printed cell, our runs of it, and our runs of its row's control."""

    printed: Printed
    values: list[float]
    control: list[float]

    def __str__(self) -> str:
        return f"Table {self.printed.table}, {self.printed.algorithm} on {self.printed.instance}"

    @cached_property
    def ours(self) -> Summary:
        """The mean, deviation and number of our runs."""
        return Summary.of(self.values)

    @property
    def published(self) -> Summary:
        """The mean, deviation and number of the paper's runs."""
        return as_published(self.printed)

    @property
    def gap(self) -> float:
        """How far our mean is from the published one."""
        return abs(self.ours.mean - self.printed.mean)

    @cached_property
    def verdict(self) -> str:
        """One of `VERDICTS`."""
        return judge(self.printed.metric, self.published, self.ours)

    @property
    def missed(self) -> bool:
        """Whether it has runs and is not reproduced."""
        return self.verdict in ("close", "deviates")

    @cached_property
    def weakness(self) -> str:
        """One of `WEAKNESSES` if the verdict could go the other way, and else empty."""
        if not self.values:
            return ""
        if self.missed:
            if self.ours.runs == 1 or passes_at_published_scatter(self.ours, self.printed):
                return "few runs"
            return "" if self._is_surely_beyond_tolerance() else "borderline"
        if self._is_blunt(self.ours):
            full = self.ours._replace(runs=max(RUNS, self.ours.runs))
            if self._is_blunt(full._replace(std=0)):
                return "published scatter"
            return "our scatter" if self._is_blunt(full) else "few runs"
        return "borderline" if self._is_surely_beyond_tolerance() else ""

    def _is_blunt(self, sample: Summary) -> bool:
        """Tell whether such a sample could pass although it is far off."""
        widest = HV_MARGIN if self.printed.metric == "hv" else self.printed.mean / 2
        return sample.runs < FEW_RUNS or noise(self.published, sample) > widest

    def _is_surely_beyond_tolerance(self) -> bool:
        """Tell whether the whole 95% interval of the gap lies beyond the tolerance."""
        least_gap = self.gap - noise(self.published, self.ours, confidence=0.95)
        return least_gap > tolerance(self.printed.metric, self.printed.mean)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% t-interval of our mean."""
        mean, std, runs = self.ours
        if runs < 2:
            return None
        half = t_quantile(runs - 1) * std / math.sqrt(runs)
        return mean - half, mean + half

    @cached_property
    def sign(self) -> str:
        """Our sign against the control, where the paper has one and the test can tell."""
        if not (self.printed.sign and statistics.can_differ(len(self.values), len(self.control))):
            return ""
        return statistics.sign(self.printed.metric, self.values, self.control)

    @property
    def sign_verdict(self) -> str:
        """One of `SIGN_VERDICTS`, where the paper has a sign."""
        if not self.printed.sign:
            return ""
        if not self.sign:
            return "too few runs"
        if self.sign == self.printed.sign:
            return "holds"
        if "=" not in (self.sign, self.printed.sign):
            return "reversed"
        return "not shown" if self.sign == "=" else "now significant"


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
        """The factor in words, for a sentence."""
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
    sides = [side for pair in usable for side in pair]
    error, freedom = welch([((s.std / s.mean) ** 2 / s.runs, s.runs - 1) for s in sides])
    half = t_quantile(freedom) * error / len(usable)
    return Factor(math.exp(centre), math.exp(centre - half), math.exp(centre + half), len(usable))


def welch(terms: Sequence[tuple[float, int]]) -> tuple[float, float]:
    """Return the standard error of a sum, and its degrees of freedom by Welch and Satterthwaite.

    Each term is the variance of an independent estimate, with its degrees of freedom.
    """
    total = sum(variance for variance, _ in terms)
    if not total:
        return 0.0, math.inf
    freedom = 1 / sum((variance / total) ** 2 / each for variance, each in terms)
    return math.sqrt(total), freedom


def t_quantile(freedom: float, confidence: float = 0.95) -> float:
    """Return the half width of a two-sided interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(min(freedom, 1e9), (1 + confidence) / 2))
