"""Whether MASR-MMEA's lead survives a move of the benchmark's optimum."""

from ....core.wording import listing
from ....experiments.tables.document import Basis, Finding, Table, span
from ...campaign.evidence import MOVED_ALGORITHMS, TARGETS, moved_optimum
from ...campaign.studies import TUNING_SMMOPS
from ..evidence import Evidence
from ..intervals import Factor, Summary, factor

CONTROL = MOVED_ALGORITHMS[0]


def factors(evidence: Evidence, name: str) -> dict[str, Factor]:
    """Return an algorithm's distance to the true sets over the control's, by optimal value.

    A value counts only once every problem has its runs, so that the factors are comparable.
    """
    found = {}
    for label, target in TARGETS.items():
        ratio = factor(zip(*(_samples(evidence, target, n) for n in (name, CONTROL)), strict=True))
        if ratio and ratio.cells == len(TUNING_SMMOPS):
            found[label] = ratio
    return found


def finding(evidence: Evidence) -> Finding | None:
    """Compare the method with the algorithm that it builds on, at each optimal value."""
    method, usual = evidence.paper.method, next(iter(TARGETS))
    moved = factors(evidence, method)
    if not ((before := moved.pop(usual, None)) and moved):
        return None
    opening = f"We moved the benchmark's optimum, to see what that does to {method}."
    if before.side < 0 and any(after.side > 0 for after in moved.values()):
        opening = f"{method}'s lead depends on where the benchmark puts the optimum."
    elif before.side < 0 and all(after.side < 0 for after in moved.values()):
        opening = f"{method}'s lead survives a move of the benchmark's optimum."
    afters = listing(f"{after} at {label}" for label, after in moved.items())
    headline = (
        f"{opening} At {usual}, our version ends {before.times} as far from the optimal solutions "
        f"as its forerunner {CONTROL}. With the optimal value moved, that factor is {afters}."
    )
    rows = []
    for name in MOVED_ALGORITHMS[1:]:
        ratios = factors(evidence, name)
        runs = span(s.runs for target in TARGETS.values() for s in _samples(evidence, target, name))
        rows.append([name, *(ratios.get(label, "too few runs") for label in TARGETS), runs])
    text = (
        f"We moved the optimal value of the active variables in {listing(TUNING_SMMOPS)} at "
        f"D = 100. A cell is the IGDX against the true sets as a multiple of {CONTROL}'s, with its "
        f"95% interval; below 1 is better. The first column, {usual}, is SMMOP as it is."
    )
    table = Table(["Algorithm", *(f"Optimum at {label}" for label in TARGETS), "Runs a cell"], rows)
    return Finding("Moving the optimum", Basis.READING, headline, [text, table])


def _samples(evidence: Evidence, target: float, name: str) -> list[Summary]:
    cells = moved_optimum(target).variants[name]
    return [Summary.of(evidence.sample(cell, "igdx_true")) for cell in cells]
