"""Findings on the benchmark's optimum, and on the reference set that IGDX puts in its place."""

import numpy as np

from ....core.wording import counted, listing
from ....experiments.instances import Instance
from ....experiments.tables.statistics import geometric_mean
from ....problems.suites.smmop import SMMOPS
from ...campaign import evidence as planned
from ...campaign.evidence import MOVED_ALGORITHMS, TARGETS
from ...campaign.scout import SCOUT
from ...document import Basis, Finding, Table, figure, span
from ...readings.choices import TUNING_SMMOPS
from ..claims import score_of_optimum
from ..evidence import Evidence, grouped, scope
from ..verdicts import Factor, Summary, factor

#: The algorithm that the others are measured against when the optimum is moved.
CONTROL = MOVED_ALGORITHMS[0]
_FILLS = np.linspace(-0.01, 0.01, 401)
_POSITION = 0.5


def wrong_reference(evidence: Evidence) -> Finding | None:
    """List the printed cells that are better than the true Pareto sets would score."""
    paper = evidence.paper
    cells = [cell for cell in evidence.distinct if cell.printed.metric == "igdx"]
    below = [cell for cell in cells if cell.printed.mean < score_of_optimum(cell.printed.instance)]
    if not below:
        return None
    floors = {cell.printed.instance.dim: score_of_optimum(cell.printed.instance) for cell in cells}
    scores = listing(f"{floor:.3f} at D = {dim}" for dim, floor in floors.items())
    own = not any(paper.is_rival(cell.printed.algorithm) for cell in below)
    whose = f", all of them for {paper.method} or its variants" if own else ""
    headline = (
        "The paper's main score measures the distance to the wrong points, a fault that it "
        "inherits from PlatEMO. The benchmark's optimal solutions have the value π/3, about 1.047, "
        "in the variables that they use. IGDX's reference points have 1 there, so the optimal "
        f"solutions themselves score {scores}. The paper prints a better score than that for "
        f"{counted(len(below), 'experiment')}{whose}. "
        f"{scope(cell.printed.instance for cell in cells)}"
    )
    groups = grouped(
        below, lambda c: (c.printed.table, c.printed.algorithm, c.printed.instance.dim)
    )
    rows = [
        [*key, ", ".join(f"{c.printed.instance.problem} ({figure(c.printed.mean)})" for c in group)]
        for key, group in groups.items()
    ]
    text = (
        "An IGDX below that of the true sets takes solutions that lie nearer to 1 than the optimum "
        "does. These printed cells have one, leaving aside those that repeat an experiment:"
    )
    table = Table(["Table", "Algorithm", "D", "Cells"], rows, keys=3)
    return Finding("The reference set is not the optimum", Basis.PAPER, headline, [text, table])


def factors_by_optimum(evidence: Evidence, name: str) -> dict[str, Factor]:
    """Return an algorithm's distance to the true sets over the control's, by optimal value.

    A value counts only once every problem has its runs, so that the factors are comparable.
    """
    found = {}
    for label, target in TARGETS.items():
        own = _moved_samples(evidence, target, name)
        control = _moved_samples(evidence, target, CONTROL)
        ratio = factor(zip(own, control, strict=True))
        if ratio and ratio.cells == len(TUNING_SMMOPS):
            found[label] = ratio
    return found


def moved_optimum(evidence: Evidence) -> Finding | None:
    """Compare the method with the algorithm that it builds on, at each optimal value."""
    method, usual = evidence.paper.method, next(iter(TARGETS))
    moved = factors_by_optimum(evidence, method)
    before = moved.pop(usual, None)
    if not (before and moved):
        return None

    def runs(name: str) -> list[int]:
        samples = (_moved_samples(evidence, target, name) for target in TARGETS.values())
        return [sample.runs for row in samples for sample in row]

    opening = f"We moved the benchmark's optimum, to see what that does to {method}."
    if before.side < 0 and any(after.side > 0 for after in moved.values()):
        opening = f"{method}'s lead depends on where the benchmark puts the optimum."
    elif before.side < 0 and all(after.side < 0 for after in moved.values()):
        opening = f"{method}'s lead survives a move of the benchmark's optimum."
    afters = listing(f"{after} at {label}" for label, after in moved.items())
    headline = (
        f"{opening} At {usual}, our version ends {before.times} as far from the optimal solutions "
        f"as its forerunner {CONTROL}. With the optimal value moved, that factor is {afters}. "
        f"{scope(map(Instance.of, TUNING_SMMOPS), runs(method) + runs(CONTROL))}"
    )
    rows = []
    for name in MOVED_ALGORITHMS[1:]:
        ratios = factors_by_optimum(evidence, name)
        shown = [ratios.get(label, "too few runs") for label in TARGETS]
        rows.append([name, *shown, span(runs(name))])
    text = (
        "We moved the optimal value of the active variables. A cell is the IGDX against the true "
        f"sets as a multiple of {CONTROL}'s, with its 95% interval; below 1 is better. The first "
        f"column, {usual}, is SMMOP as it is."
    )
    table = Table(["Algorithm", *(f"Optimum at {label}" for label in TARGETS), "Runs a cell"], rows)
    return Finding("Moving the optimum", Basis.READING, headline, [text, table])


def _moved_samples(evidence: Evidence, target: float, name: str) -> list[Summary]:
    experiments = planned.moved_optimum(target).variants[name]
    return [Summary.of(evidence.sample(each, "igdx_true")) for each in experiments]


def single_changes(evidence: Evidence) -> Finding | None:
    """Compare Scout with the paper's method on Table 1's rows, under both reference sets."""
    instances, method = evidence.paper.tables["1"].instances, evidence.paper.method

    def pairs(metric: str) -> dict[Instance, tuple[Summary, Summary]]:
        found = {}
        for row in instances:
            own = Summary.of(evidence.values(method, row, metric))
            scout = Summary.of(evidence.values(SCOUT, row, metric))
            if min(own.runs, scout.runs) > 1:
                found[row] = own, scout
        return found

    true, usual = pairs("igdx_true"), pairs("igdx")
    true_factor, usual_factor = factor(true.values()), factor(usual.values())
    if not (true_factor and usual_factor):
        return None
    runs = [sample.runs for pair in true.values() for sample in pair]
    headline = (
        f"Each variable of SMMOP can be tuned alone. {method} ends {true_factor.times} as far from "
        "the true Pareto sets as our own search by single changes, Scout; under PlatEMO's IGDX "
        f"that factor is {usual_factor}. {scope(true, runs)}"
    )
    rows = []
    for dim, example in {row.dim: row for row in true}.items():
        for title, by_row, floor in (
            ("True sets", true, 0.0),
            ("PlatEMO's", usual, score_of_optimum(example)),
        ):
            at_dim = [pair for row, pair in by_row.items() if row.dim == dim]
            sides = map(_mean_with_runs, zip(*at_dim, strict=True))
            rows.append([dim, title, *sides, figure(floor)])
    text = (
        "Within a set, each variable of SMMOP has a cost of its own. Scout, which is not from the "
        "paper, tunes them one at a time with the same budget. PlatEMO's reference set is not the "
        "optimum, so no search that converges can score below the last column. Each figure is the "
        "geometric mean over the problems, with the runs a problem in brackets."
    )
    table = Table(["D", "Reference set", method, SCOUT, "The true sets"], rows, keys=2)
    return Finding("A search by single changes on SMMOP", Basis.READING, headline, [text, table])


def _mean_with_runs(samples: tuple[Summary, ...]) -> str:
    mean = geometric_mean([sample.mean for sample in samples])
    return f"{figure(mean)} ({span(sample.runs for sample in samples)})"


def dense_point(evidence: Evidence) -> Finding | None:
    """Put a small value in every unused variable of a Pareto solution, and evaluate it."""
    rows, gains = [], {}
    for name in SMMOPS:
        problem = Instance.of(name).build()
        pareto = problem.pareto_sets()[0]
        sparse = pareto.fixed.copy()
        sparse[pareto.varying] = _POSITION
        points = np.where(sparse == 0, _FILLS[:, None], sparse)
        before = problem.evaluate(sparse[None])[0]
        after = problem.evaluate(points)
        best = after.sum(axis=1).argmin()
        if (after[best] < before).all():
            gains[name] = float((1 - after[best] / before).min())
            scores = (", ".join(f"{value:.5f}" for value in each) for each in (before, after[best]))
            distance = float(np.linalg.norm(points[best] - sparse))
            rows.append([name, figure(_FILLS[best]), *scores, figure(distance)])
    if not gains:
        return None
    headline = (
        f"On {listing(gains)}, the sparse Pareto sets are not quite optimal: a solution with no "
        f"zero in it is better in both objectives, by {min(gains.values()):.3%}. "
        f"{scope(map(Instance.of, SMMOPS))}"
    )
    text = (
        f"We took the Pareto solution with x1 = {_POSITION}, and gave all its unused "
        f"variables one value, trying {len(_FILLS)} from {_FILLS[0]} to {_FILLS[-1]}. That finds "
        f"a better point on {len(gains)} of the {len(SMMOPS)} problems. It lies close to the "
        "sparse set, which the audit therefore goes on calling the true set."
    )
    header = ["Problem", "Unused variables", "Sparse objectives", "Dense objectives", "Distance"]
    title = "A dense point beats the Pareto sets"
    return Finding(title, Basis.PAPER, headline, [text, Table(header, rows)])
