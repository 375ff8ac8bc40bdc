"""The page that sets Scout beside the other algorithms, from whatever runs are stored."""

from functools import cache
from statistics import median

from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.experiments.store import Store
from masr_repro.experiments.store.rows import Row
from masr_repro.experiments.tables import statistics
from masr_repro.experiments.tables.samples import RunIndex, values_of
from masr_repro.paper.campaign import scout as plan
from masr_repro.paper.document import Block, Table, figure, markdown_page, span
from masr_repro.problems.suites.planted import FAMILIES

_INTRODUCTION = (
    "**Scout is our own algorithm. Neither it nor this page is from the paper.** "
    "[The method](../docs/scout.md) has its own page. A distance is the mean distance from the "
    "true Pareto sets to the population (`igdx_true`), and lower is better. Over several problems "
    "it is the geometric mean of their means. The runs a problem are in brackets, and run r has "
    "seed r. The best rival is the best of those that have runs. Scout's defaults were chosen with "
    "seeds from 1001, and without the problems that are marked as held out."
)
_SOLVED = 1e-4  # a gap to the least known value below which two results count as equal
_COLUMNS = ["Scout", "Sets found", "Best rival", "Its distance", "Its sets"]


class Runs:
    """The runs of Scout and of its rivals, from the store and from Scout's part of it."""

    def __init__(self, store: Store, part: Store) -> None:
        self.part, self._index = part, RunIndex(store, also=[part])
        self._rows = cache(self._stored_rows)

    def of(self, name: str, instances: list[Instance], metric: str) -> list[list[float]]:
        """Return one metric of an algorithm's runs, for each instance."""
        return [values_of(self._rows(name, each), metric) for each in instances]

    def _stored_rows(self, name: str, instance: Instance) -> list[Row]:
        return self._index.of_experiment(Experiment.of(name, instance))

    def distance(self, name: str, instances: list[Instance], metric: str = "igdx_true") -> float:
        """Return the geometric mean of the instances' means; infinity if one has no runs."""
        samples = self.of(name, instances, metric)
        if not all(samples):
            return float("inf")
        means = list(map(statistics.mean, samples))
        return statistics.geometric_mean(means) if all(means) else 0.0

    def shown(self, name: str, instances: list[Instance], metric: str = "igdx_true") -> str:
        """Return the distance with the number of runs."""
        counts = list(map(len, self.of(name, instances, metric)))
        value = figure(self.distance(name, instances, metric))
        return f"{value} ({span(counts)})" if all(counts) else "no runs"

    def found(self, name: str, instances: list[Instance]) -> str:
        """Return how many of the true sets were found, over all runs."""
        samples = self.of(name, instances, "sets_found")
        total = sum(len(runs) * each.sets for runs, each in zip(samples, instances, strict=True))
        return f"{sum(map(sum, samples)):.0f} of {total}" if all(samples) else ""

    def comparison(self, instances: list[Instance]) -> list[str]:
        """Return the cells under `_COLUMNS`."""
        own = [self.shown(plan.SCOUT, instances), self.found(plan.SCOUT, instances)]
        rival = min(plan.RIVALS, key=lambda name: self.distance(name, instances))
        found = self.found(rival, instances)
        if not found:
            return [*own, "", "no runs", ""]
        return [*own, rival, self.shown(rival, instances), found]


def scout_page(store: Store, part: Store) -> str:
    """Return the page as Markdown, from a store and Scout's part of it."""
    runs, sections = Runs(store, part), (_outside, _smmop, _planted, _budgets, _real_world)
    blocks = [block for section in sections for block in section(runs)]
    return markdown_page(["# Scout", _INTRODUCTION, *blocks])


def _outside(runs: Runs) -> list[Block]:
    blocks: list[str | Table] = []
    for title, problems in (("Held out", plan.HELD_OUT), ("Used for tuning", plan.TUNING)):
        rows, ratios = [], []
        for problem in problems:
            metric, scores = plan.outside_runs(runs.part, problem)
            rivals = plan.rivals_by_rank(runs.part, problem)
            if not (rivals and plan.SCOUT in scores):
                rows.append([problem, "", "no runs", "", "", "", ""])
                continue
            own, best = scores[plan.SCOUT], scores[rivals[0]]
            ratios.append(_ratio(metric, median(own), median(best)))
            shown = f"{median(own):.4g} ({len(own)})", f"{median(best):.4g} ({len(best)})"
            test = _rank_sign("hv" if metric == "hv" else "igd", own, best)
            score = "gap" if metric == plan.GAP else metric.upper()
            rows.append([problem, score, shown[0], rivals[0], shown[1], f"{ratios[-1]:.2f}", test])
        near, far = sum(r <= 1.1 for r in ratios), sum(r > 2 for r in ratios)
        blocks += [
            f"**{title}.** Scout is ahead of the best rival or within 10% of it on {near} of "
            f"{len(ratios)} problems, and more than twice as far behind on {far}.",
            Table(["Problem", "Score", "Scout", "Best rival", "Its score", "Ratio", "Test"], rows),
        ]
    headline = (
        "Medians on problems that we did not write, which benchmarks/outside.py defines. A gap "
        "is the distance above the least known value. Noisy problems are scored by their true "
        "values. A ratio below 1 favours Scout. HV varies little, so 10% is an easy margin there: "
        "see the rank-sum test at 0.05, in which + is better, - is worse, and = is no clear "
        "difference; it is left out where runs are too few. No choice in Scout rests on the "
        "held-out problems."
    )
    return ["## Outside problems", headline, *blocks]


def _rank_sign(metric: str, own: list[float], rival: list[float]) -> str:
    """Return the test's sign by the ranks. One stray run can turn a mean against the median."""
    if not statistics.can_differ(len(own), len(rival)):
        return ""
    if statistics.rank_sum_p(own, rival) >= statistics.LEVEL:
        return "="
    return "+" if statistics.effect_size(metric, own, rival) > 0.5 else "-"


def _ratio(metric: str, own: float, rival: float) -> float:
    """Return how many times as far behind Scout is."""
    if metric == "hv":
        return rival / own if own else float("inf")
    least = _SOLVED if metric == plan.GAP else 0.0
    return max(own, least) / max(rival, least)


def _smmop(runs: Runs) -> list[Block]:
    groups = {f"D = {dim}, np = {sets}": plan.smmops(dim, sets) for dim, sets in plan.SIZES}
    for dim in plan.MOVED_DIMS:
        groups[f"D = {dim}, np = 4, held out: the even ones"] = plan.smmops(dim)[1::2]
        for target in plan.MOVED_TARGETS:
            groups[f"D = {dim}, np = 4, optimum at {target}"] = plan.moved(target, dim)
    rows = [[label, *runs.comparison(group)] for label, group in groups.items()]
    headline = "SMMOP1-8 with the paper's population sizes and budgets."
    return ["## SMMOP", headline, Table(["Problems", *_COLUMNS], rows)]


def _planted(runs: Runs) -> list[Block]:
    rows = [
        [name, family.about, *runs.comparison([instance])]
        for (name, family), instance in zip(FAMILIES.items(), plan.planted(), strict=True)
    ]
    first = plan.planted()[0]
    headline = (
        f"Our own suite, with D = {first.dim}, {first.sets} sets, N = {first.pop_size} and "
        f"{first.max_evaluations:,} evaluations. A distance counts each variable in its own unit."
    )
    table = Table(["Problem", "What it has", *_COLUMNS], rows)
    return ["## Planted sets", headline, table]


def _budgets(runs: Runs) -> list[Block]:
    rows = []
    for divisor in plan.CUTS:
        groups = {"SMMOP1-8": plan.smmops()} | {each.problem: [each] for each in plan.planted()}
        for label, group in groups.items():
            short = plan.cut(group, divisor)
            rows.append([label, f"{short[0].max_evaluations:,}", *runs.comparison(short)])
    headline = "The problems above at D = 100, with a part of the budget for every algorithm."
    table = Table(["Problems", "Evaluations", *_COLUMNS], rows)
    return ["## Small budgets", headline, table]


def _real_world(runs: Runs) -> list[Block]:
    rows, names = [], (plan.SCOUT, *plan.MAIN_RIVALS)
    for instance in plan.real_world():
        own, *rivals = samples = [runs.of(name, [instance], "hv")[0] for name in names]
        cells = [
            f"{statistics.mean(each):.4f} ({len(each)})" if each else "no runs" for each in samples
        ]
        best = max(filter(None, rivals), key=statistics.mean, default=[])
        testable = statistics.can_differ(len(own), len(best))
        verdict = statistics.sign("hv", own, best) if testable else "too few runs"
        use = "" if instance.problem in plan.TUNING_BINARY else "held out"
        rows.append([instance.problem, use, *cells, verdict])
    headline = (
        "The mean HV, of which more is better. The last column sets Scout against the best of the "
        "three by the rank-sum test at 0.05: + is better, - is worse, and = is no clear difference."
    )
    table = Table(["Problem", "Use", *names, "Test"], rows)
    return ["## The paper's real-world problems", headline, table]
