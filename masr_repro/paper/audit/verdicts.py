"""Each published cell beside ours, with a verdict."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...experiments.instances import Printed
from ...experiments.tables import statistics
from ..published import RUNS
from .intervals import Summary, t_quantile

VERDICTS = ("reproduced", "close", "deviates", "not run")  # from best to worst
SIGN_VERDICTS = ("holds", "not shown", "now significant", "reversed", "too few runs")
FEW_RUNS = 5
_ERRORS, TOLERANCE, _HV_MARGIN = 3, 0.03, 0.02

#: The rules below, in words.
RULES = {
    "reproduced": f"The two means differ by at most {_ERRORS} standard errors of their difference, "
    f"or by at most {TOLERANCE:.0%} of the published mean (for HV, of 1 − HV, the volume that is "
    "left to gain). A single run borrows the published deviation.",
    "close": f"Not reproduced, but within a factor of 2 (for HV, within {_HV_MARGIN}).",
    "deviates": "Further off than that.",
    "weak": f"Any verdict that rests on fewer than {FEW_RUNS} runs, or whose {_ERRORS} standard "
    f"errors exceed half the published mean (for HV, {_HV_MARGIN}).",
}


def as_published(printed: Printed) -> Summary:
    """Return a printed cell as a sample."""
    return Summary(printed.mean, printed.std, RUNS)


def noise(published: Summary, ours: Summary) -> float:
    """Return how far apart chance may put the two means."""
    deviation = ours.std if ours.runs > 1 else published.std
    return _ERRORS * math.sqrt(published.std**2 / published.runs + deviation**2 / ours.runs)


def shortfall(metric: str, value: float) -> float:
    """Return how far a score is from a perfect one, which is 1 for HV and 0 for a distance."""
    return 1 - value if metric == "hv" else value


def judge(metric: str, published: Summary, ours: Summary) -> str:
    """Return one of `VERDICTS`."""
    if not ours.runs:
        return "not run"
    allowance = max(noise(published, ours), TOLERANCE * shortfall(metric, published.mean))
    if abs(ours.mean - published.mean) <= allowance:
        return "reproduced"
    return "close" if _is_near(metric, published.mean, ours.mean) else "deviates"


def is_near(printed: Printed, ours: float) -> bool:
    """Tell whether a mean is within a factor of 2 of the printed one; for HV, within 0.02."""
    return _is_near(printed.metric, printed.mean, ours)


def _is_near(metric: str, published: float, ours: float) -> bool:
    if metric == "hv":
        return abs(ours - published) <= _HV_MARGIN
    return published / 2 <= ours <= published * 2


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
        """Our runs in brief."""
        return Summary.of(self.values)

    @property
    def published(self) -> Summary:
        """The paper's runs in brief."""
        return as_published(self.printed)

    @cached_property
    def verdict(self) -> str:
        """One of `VERDICTS`."""
        return judge(self.printed.metric, self.published, self.ours)

    @property
    def missed(self) -> bool:
        """Whether it has runs and is not reproduced."""
        return self.verdict in ("close", "deviates")

    @property
    def weakness(self) -> str:
        """Why the verdict is weak, if it is.

        "few runs": with the paper's number of runs and the same scatter, it would not be weak.
        "our scatter": it would. "published scatter": no number of our runs would do.
        """
        ours, published = self.ours, self.published
        margin = _HV_MARGIN if self.printed.metric == "hv" else published.mean / 2
        if not ours.runs or (ours.runs >= FEW_RUNS and noise(published, ours) <= margin):
            return ""
        if noise(published, Summary(ours.mean, 0, RUNS)) > margin:
            return "published scatter"
        full = Summary(
            ours.mean, ours.std if ours.runs > 1 else published.std, max(RUNS, ours.runs)
        )
        return "our scatter" if noise(published, full) > margin else "few runs"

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
