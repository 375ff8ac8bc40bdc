"""Problems that we did not write, on which Scout is set against the other algorithms.

They are SMOP, MMF and Omni-test, pymoo's problems (Blank and Deb, 2020), and applications as
PlatEMO formulates them, with data from our own random numbers. `paper/campaign/scout.py` says
which of them served for tuning.
"""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

import masr_repro as mr
from masr_repro.core.arrays import Floats
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.experiments.store.rows import Row
from masr_repro.paper.campaign import scout as plan
from masr_repro.problems.adapters import as_problem
from masr_repro.problems.metrics import best_rows
from masr_repro.problems.suites.lattices import simplex_points
from masr_repro.registry import ALGORITHMS, load_algorithm, suites

from .searches import Rows

#: Every rival has a few runs, and the two that then lead have as many as Scout.
_FIRST_RUNS, _LEADERS = 2, 2
_RIVALS = [name for name in ALGORITHMS if not re.fullmatch(r"Scout|MASR-MMEA-\d", name)]


@dataclass(frozen=True)
class Case:
    """A problem and its score.

    `target` is the front, the least value, HV's reference point, or the Pareto sets of a problem
    that does not bring its own.
    """

    problem: mr.Problem
    metric: str
    target: Any = None
    pop_size: int = 100
    evaluations: int = 10_000
    #: The standard deviation of what is added to each objective. Scores are of the true values.
    noise: float = 0.0

    def run(self, algorithm: mr.Algorithm, seed: int) -> mr.Result:
        """Run an algorithm, with noise that depends on the seed."""
        problem, normal = self.problem, np.random.RandomState(seed).normal
        if self.noise:
            problem = mr.Problem.from_function(
                lambda x: normal(self.problem.evaluate(x), self.noise),
                lower=problem.lower,
                upper=problem.upper,
            )
        sizes = {"pop_size": self.pop_size, "max_evaluations": self.evaluations}
        failing = "raise" if problem.is_trusted else "penalise"  # CTP2 has no value at 0
        with warnings.catch_warnings(action="ignore"):
            return mr.minimize(problem, algorithm, seed=seed, on_failure=failing, **sizes)

    def scores(self, result: mr.Result) -> dict[str, float]:
        """Score what a result reports as its best. Nothing feasible gives no score."""
        if self.metric == "igdx":
            own = self.target is None
            return {"igdx": result.metrics["igdx"] if own else mr.igdx(result.decs, self.target)}
        rows = best_rows(result.objs, result.cons)
        if not len(rows):
            return {}
        objs = self.problem.evaluate(result.decs[rows])
        if self.metric == plan.GAP:
            return {plan.GAP: float(objs.mean() - self.target)}
        return {self.metric: (mr.hv if self.metric == "hv" else mr.igd)(objs, self.target)}


def _pymoo(name: str, **sizes: int) -> mr.Problem:
    from pymoo.problems import get_problem

    return as_problem(get_problem(name, **sizes))


def _zdt(number: int) -> Case:
    from pymoo.problems import get_problem

    problem = get_problem(f"zdt{number}")
    return Case(as_problem(problem), "igd", problem.pareto_front(500))


def _sphere(name: str, dim: int, radii: tuple[float, ...]) -> Case:
    """Take a problem whose front is a part of an ellipsoid."""
    points = simplex_points(1000, len(radii))
    front = points / np.linalg.norm(points, axis=1, keepdims=True) * radii
    return Case(_pymoo(name, n_var=dim, n_obj=len(radii)), "igd", front)


def _zdt5() -> Case:
    bits = _pymoo("zdt5")
    problem = mr.Problem.from_function(bits.evaluate, kinds="binary", dim=bits.dim)
    return Case(problem, "hv", [1.1, 1.1])


def _sym_part(angle: float) -> Case:
    from pymoo.problems.multi.sympart import SYMPARTRotated

    problem = SYMPARTRotated(angle=angle)
    return Case(as_problem(problem), "igdx", problem.pareto_set(), pop_size=200)


def _clutch() -> Case:
    from pymoo.problems.multi.clutch import Clutch

    source = Clutch()

    def values(x: Floats, key: str) -> Floats:
        out = {}
        source._evaluate(x.astype(int), out)
        return np.asarray(out[key])

    problem = mr.Problem.from_function(
        lambda x: values(x, "F"),
        constraints=lambda x: values(x, "G"),
        lower=source.xl,
        upper=source.xu,
        kinds="integer",
    )
    return Case(problem, "hv", [1.7, 15], evaluations=3000)


def _mixed(problem: mr.Problem, integers: list[int]) -> mr.Problem:
    kinds = ["integer" if j in integers else "real" for j in range(problem.dim)]
    bounds = {"lower": problem.lower, "upper": problem.upper}
    return mr.Problem.from_function(
        problem.evaluate, constraints=problem.constraints, kinds=kinds, **bounds
    )


def _knapsack() -> Case:
    from pymoo.problems.single.knapsack import create_random_knapsack_problem
    from scipy.optimize import LinearConstraint, milp

    items = create_random_knapsack_problem(100)
    limit = LinearConstraint(items.W, ub=items.C)
    best = milp(-items.P, constraints=limit, integrality=1, bounds=(0, 1)).fun
    return Case(as_problem(items), plan.GAP, round(best))


def _knapsacks(count: int, *, sparse: bool) -> Case:
    """PlatEMO's Sparse_KP has a penalty for excess weight, and its MOKP has constraints."""
    profits, weights = np.random.RandomState(1).randint(10, 101, (2, 250, count))

    def excess(x: Floats) -> Floats:
        return np.asarray(x @ weights - (0.1 if sparse else 0.5) * weights.sum(axis=0))

    def objectives(x: Floats) -> Floats:
        penalty = 10 * excess(x).max(axis=1, keepdims=True, initial=0) if sparse else 0
        return np.asarray(penalty - x @ profits)

    limits = None if sparse else excess
    problem = mr.Problem.from_function(objectives, constraints=limits, kinds="binary", dim=250)
    return Case(problem, "hv", [0] * count)


def _next_release() -> Case:
    """PlatEMO's MONRP: the cost of the chosen requirements, and their value to 100 customers."""
    random = np.random.RandomState(1)
    table = np.c_[random.randint(1, 10, 100), -random.randint(0, 6, (100, 100)).sum(axis=1)]
    problem = mr.Problem.from_function(lambda x: x @ table, kinds="binary", dim=100)
    return Case(problem, "hv", [table[:, 0].sum(), 0])


def _patterns() -> Case:
    """PlatEMO's Sparse_PM: item sets that are frequent, and fill much of their transactions."""
    random = np.random.RandomState(1)
    patterns = random.rand(40, 100) < 0.06
    chosen = random.rand(500, 40) < np.minimum(random.exponential(0.2, 40), 0.8)
    baskets = (chosen @ patterns) * 1.0
    shares = 1 / np.maximum(baskets.sum(axis=1), 1)

    def objectives(x: Floats) -> Floats:
        sizes = x.sum(axis=1)
        holds = x @ baskets.T == sizes[:, None]
        occupancy = sizes * (holds @ shares) / np.maximum(holds.sum(axis=1), 1)
        return 1 - np.column_stack([holds.mean(axis=1), occupancy])

    return Case(mr.Problem.from_function(objectives, kinds="binary", dim=100), "hv", [1, 1])


def _signal() -> Case:
    """Signal reconstruction, after PlatEMO's Sparse_SR: 20 of 128 values from 60 measurements."""
    random = np.random.RandomState(1)
    matrix = np.linalg.qr(random.randn(128, 60))[0]
    seen = 2 * random.randn(20) @ matrix[random.permutation(128)[:20]]

    def objectives(x: Floats) -> Floats:
        errors = np.linalg.norm(x @ matrix - seen, axis=1) / np.linalg.norm(seen)
        return np.column_stack([(x != 0).mean(axis=1), errors])

    return Case(mr.Problem.from_function(objectives, lower=-6, upper=6, dim=128), "hv", [0.5, 1])


def _portfolio() -> Case:
    """PlatEMO's Sparse_PO: the risk and the return of 100 assets, which share three factors."""
    random = np.random.RandomState(1)
    yields = 0.01 * (random.randn(100, 3) @ random.randn(3, 50) + random.randn(100, 50))

    def objectives(x: Floats) -> Floats:
        series = x / np.maximum(np.abs(x).sum(axis=1, keepdims=True), 1) @ yields
        return np.column_stack([series.var(axis=1, ddof=1), -series.sum(axis=1)])

    problem = mr.Problem.from_function(objectives, lower=-1, upper=1, dim=100)
    return Case(problem, "hv", [yields.var(axis=1, ddof=1).max(), 0])


_CASES: dict[str, Callable[[], Case]] = {
    "ZDT3": lambda: _zdt(3),
    "ZDT6": lambda: _zdt(6),
    "DTLZ2": lambda: _sphere("dtlz2", 12, (1, 1, 1)),
    "DTLZ4": lambda: _sphere("dtlz4", 12, (1, 1, 1)),
    "WFG4": lambda: _sphere("wfg4", 12, (2, 4)),
    "WFG7": lambda: _sphere("wfg7", 12, (2, 4)),
    "TNK": lambda: Case(_pymoo("tnk"), "hv", [1.1, 1.1]),
    "OSY": lambda: Case(_pymoo("osy"), "hv", [-20, 83]),
    "Welded beam": lambda: Case(_pymoo("welded_beam"), "hv", [40, 0.017]),
    "Car side": lambda: Case(_pymoo("carside"), "hv", [45, 4.1, 12.7]),
    "MW3": lambda: Case(_pymoo("mw3"), "hv", [1.1, 1.1]),
    "CTP2": lambda: Case(_pymoo("ctp2"), "hv", [1.1, 1.1]),
    "Rosenbrock": lambda: Case(_pymoo("rosenbrock", n_var=10), plan.GAP, 0),
    "Schwefel": lambda: Case(_pymoo("schwefel", n_var=10), plan.GAP, 0),
    "G7": lambda: Case(_pymoo("g7"), plan.GAP, 24.3062),
    "G9": lambda: Case(_pymoo("g9"), plan.GAP, 680.63),
    "Pressure vessel": lambda: Case(_mixed(_pymoo("pressure_vessel"), [0, 1]), plan.GAP, 6059.71),
    "Mixed G1": lambda: Case(_mixed(_pymoo("g1"), list(range(9))), plan.GAP, -15),
    "Knapsack": _knapsack,
    "Clutch": _clutch,
    "Sparse knapsacks": lambda: _knapsacks(2, sparse=True),
    "Two knapsacks": lambda: _knapsacks(2, sparse=False),
    "Pattern mining": _patterns,
    "Next release": _next_release,
    "Signal": _signal,
    "Portfolio": _portfolio,
    "Noisy sphere": lambda: Case(_pymoo("sphere"), plan.GAP, 0, noise=0.05),
    "Noisy Himmelblau": lambda: Case(_pymoo("himmelblau"), plan.GAP, 0, noise=2),
    "Noisy SMOP1": lambda: replace(case("SMOP1"), noise=0.01),
    "Noisy DTLZ2": lambda: replace(_sphere("dtlz2", 11, (1, 1)), noise=0.03),
    "ZDT2": lambda: _zdt(2),
    "ZDT4": lambda: _zdt(4),
    "ZDT5": _zdt5,
    "DTLZ1": lambda: Case(_pymoo("dtlz1"), "igd", simplex_points(1000, 3) / 2, evaluations=30_000),
    "DTLZ7": lambda: Case(_pymoo("dtlz7"), "hv", [0.95, 0.95, 6.6]),
    "WFG2": lambda: Case(_pymoo("wfg2", n_var=12, n_obj=2), "hv", [2.2, 4.4]),
    "WFG9": lambda: _sphere("wfg9", 12, (2, 4)),
    "Kursawe": lambda: Case(_pymoo("kursawe"), "hv", [-14, 1]),
    "SYM-PART": lambda: _sym_part(0),
    "Rotated SYM-PART": lambda: _sym_part(np.pi / 4),
    "SRN": lambda: Case(_pymoo("srn"), "hv", [250, 20]),
    "Truss": lambda: Case(_pymoo("truss2d"), "hv", [0.06, 1.1e5]),
    "MW7": lambda: Case(_pymoo("mw7"), "hv", [1.3, 1.3]),
    "CTP7": lambda: Case(_pymoo("ctp7"), "hv", [1.1, 1.2]),
    "G2": lambda: Case(_pymoo("g2"), plan.GAP, -0.80362),
    "G6": lambda: Case(_pymoo("g6"), plan.GAP, -6961.8139),
    "G10": lambda: Case(_pymoo("g10"), plan.GAP, 7049.248),
    "Cantilever": lambda: Case(_pymoo("cantilevered_beam"), plan.GAP, 92.7692),
    "Mixed G4": lambda: Case(_mixed(_pymoo("g4"), [0, 1]), plan.GAP, -30665.5387),
    "Mixed ZDT4": lambda: replace(_zdt(4), problem=_mixed(_pymoo("zdt4"), [5, 6, 7, 8, 9])),
    "Three knapsacks": lambda: _knapsacks(3, sparse=False),
    "Noisy ZDT1": lambda: replace(_zdt(1), noise=0.02),
    "Noisy SMOP4": lambda: replace(case("SMOP4"), noise=0.01),
    "Noisy Rosenbrock": lambda: Case(_pymoo("rosenbrock", n_var=4), plan.GAP, 0, noise=0.5),
}


@cache
def case(name: str) -> Case:
    """Return an outside problem, or one of the package's with its usual settings."""
    if name not in suites():
        return _CASES[name]()
    usual = Instance.of(name)
    problem, sizes = usual.build(), (usual.pop_size, usual.max_evaluations)
    if name.startswith("SMOP"):
        return Case(problem, "igd", problem.optimum(), *sizes)
    return Case(problem, "igdx", None, *sizes)


def complete(store: Store, problem: str, name: str, runs: int) -> None:
    """Compute the runs of one algorithm that the store lacks, if it can take the problem."""
    each, algorithm = case(problem), load_algorithm(name)
    if len(each.problem.space.binary) and not algorithm.takes_binary:
        return
    objectives = each.problem.evaluate(each.problem.upper[None]).shape[1]
    sizes = each.problem.dim, 0, each.pop_size, each.evaluations
    setup = Experiment(algorithm, Instance(problem, *sizes, objectives=objectives)).setup
    for seed in range(1, runs + 1):
        if seed not in store.runs(setup):
            result = each.run(algorithm, seed)
            store.add(Row(setup, seed, result.evaluations, each.scores(result)))


def outside() -> Rows:
    """Add the missing runs to the shipped ones, and name each problem's best rival."""
    store = Store(shipped_folder() / plan.PART)
    yield ["Problem", "Best rival"]
    for problem in (*plan.TUNING, *plan.HELD_OUT):
        for name in _RIVALS:
            complete(store, problem, name, _FIRST_RUNS)
        complete(store, problem, plan.SCOUT, plan.RUNS)
        for _ in _RIVALS:  # with more runs, a leader may fall behind another
            for name in plan.rivals_by_rank(store, problem)[:_LEADERS]:
                complete(store, problem, name, plan.RUNS)
        yield [problem, plan.rivals_by_rank(store, problem)[0]]
