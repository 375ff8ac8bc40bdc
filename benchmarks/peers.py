"""Outside optimisers with restarts: SciPy's SLSQP, pycma's CMA-ES, and pymoo's GA or NSGA-II.

Each restarts until the budget is spent, and returns the ends of all its restarts. So that they can
be sparse at all, a real value near zero counts as zero.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

import masr_repro as mr
from masr_repro.core.arrays import Floats

from .applications import Application

_DEAD_ZONE = 0.03  # of a real variable's width, for CMA-ES and pymoo
_DUST = 1e-4, 1e-2  # the same for the end of SLSQP, which gets credit for either
_POPULATION, _PATIENCE = 50, 15  # of pymoo; generations without a gain before it restarts
_PENALTY = 100


class _BudgetSpentError(Exception):
    pass


class _Counted:
    """A problem that counts its evaluations, and the solutions at which restarts ended."""

    def __init__(self, application: Application, budget: int) -> None:
        problem = application.problem
        self.problem, self.residuals, self.left = problem, application.residuals, budget
        self.width = problem.upper - problem.lower
        self.real = np.isin(np.arange(problem.dim), problem.space.real)
        self.ends: list[Floats] = []

    def decoded(self, decs: Floats, zone: float) -> Floats:
        small = self.real & (np.abs(decs) < zone * self.width)
        return self.problem.space.repair(np.where(small, 0, decs))

    def __call__(self, decs: Floats) -> tuple[Floats, Floats]:
        if self.left <= 0:
            raise _BudgetSpentError
        self.left -= len(decs)
        objs, cons = self.problem.evaluate(decs), self.problem.constraints(decs)
        return objs.reshape(len(decs), -1), cons.reshape(len(decs), -1)


def _slsqp(counted: _Counted, random: np.random.RandomState) -> None:
    """Descend once in a random part of the variables. Of two objectives, lower a weighted sum."""
    from scipy.optimize import minimize

    problem, seen = counted.problem, {}
    off = np.clip(0, problem.lower, problem.upper)
    allowed = (random.rand(problem.dim) < random.uniform(0.4, 0.9)) | (off != 0)
    anywhere = random.uniform(problem.lower, problem.upper)
    start = np.where(allowed & (random.rand(problem.dim) < 0.2), anywhere, off)
    objs, cons = counted(start[None])
    weights = random.dirichlet(np.ones(objs.shape[1]))

    def solution(part: Floats) -> Floats:
        x = off.copy()
        x[allowed] = part
        return x

    def values(part: Floats) -> tuple[Floats, Floats]:
        if part.tobytes() not in seen:
            # Not quite zero, or a price for each variable in use would wreck the differences.
            seen[part.tobytes()] = counted(solution(np.where(part == 0, 1e-30, part))[None])
        return seen[part.tobytes()]

    constraints = []
    residuals = counted.residuals
    if residuals:  # any other constraint of these problems is a count, which has no slope
        constraints.append({"type": "eq", "fun": lambda part: residuals(solution(part))})
    elif cons.size:
        constraints.append({"type": "ineq", "fun": lambda part: -values(part)[1][0]})
    end = minimize(
        lambda part: values(part)[0][0] @ weights,
        start[allowed],
        method="SLSQP",
        bounds=np.c_[problem.lower, problem.upper][allowed],
        constraints=constraints,
        options={"maxiter": 40, "ftol": 1e-10},
    )
    counted.ends += [counted.decoded(solution(end.x)[None], dust) for dust in _DUST]


def _cma(counted: _Counted, random: np.random.RandomState) -> None:
    """Run CMA-ES once, with a penalty for the constraints."""
    import cma

    problem, least = counted.problem, np.inf
    options = {"seed": random.randint(1, 2**31), "verbose": -9, "tolfun": 1e-6, "tolx": 1e-4}
    strategy = cma.CMAEvolutionStrategy(np.zeros(problem.dim), 0.2, options)
    counted.ends.append(np.empty((0, problem.dim)))
    while not strategy.stop():
        points = strategy.ask()
        decs = counted.decoded(np.array(points) * counted.width, _DEAD_ZONE)
        objs, cons = counted(decs)
        values = objs[:, 0] + _PENALTY * cons.clip(0).sum(axis=1)
        strategy.tell(points, values.tolist())
        if values.min() < least:
            least, counted.ends[-1] = values.min(), decs[[values.argmin()]]


def _genetic(counted: _Counted, random: np.random.RandomState) -> None:
    """Run pymoo's GA or NSGA-II once from a sparse population, until it stalls."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation

    problem = counted.problem
    shape = _POPULATION, problem.dim
    start = random.uniform(problem.lower, problem.upper, shape) * (random.rand(*shape) < 0.4)
    objs, cons = counted(problem.upper[None])

    class Wrapped(Problem):
        def _evaluate(self, x: Floats, out: dict[str, Floats]) -> None:
            out["F"], limits = counted(counted.decoded(x * 1.0, _DEAD_ZONE))
            if cons.size:
                out["G"] = limits

    options = {"pop_size": _POPULATION, "sampling": start, "eliminate_duplicates": False}
    if problem.space.all_binary:
        options = {"pop_size": _POPULATION, "sampling": start > 0.5}
        options |= {"crossover": UniformCrossover(), "mutation": BitflipMutation(prob_var=None)}
    sizes = {"n_var": problem.dim, "n_obj": objs.shape[1], "n_ieq_constr": cons.shape[1]}
    algorithm = (GA if objs.shape[1] == 1 else NSGA2)(**options)
    wrapped = Wrapped(xl=problem.lower, xu=problem.upper, **sizes)
    algorithm.setup(wrapped, termination=NoTermination(), seed=random.randint(2**31))
    counted.ends.append(np.empty((0, problem.dim)))
    best, stalled = None, 0
    while stalled < _PATIENCE and algorithm.has_next():
        algorithm.next()
        counted.ends[-1] = counted.decoded(algorithm.pop.get("X") * 1.0, _DEAD_ZONE)
        now = np.unique(algorithm.opt.get("F").round(4), axis=0).tolist()
        best, stalled = now, stalled + 1 if now == best else 0


PEERS: dict[str, Callable[[_Counted, np.random.RandomState], None]] = {
    "SLSQP": _slsqp,
    "CMA-ES": _cma,
    "GA": _genetic,
}


def suited(problem: mr.Problem) -> list[str]:
    """Return the peers that can take a problem."""
    single = problem.evaluate(problem.upper[None]).size == 1
    takes = {
        "SLSQP": problem.space.all_real,
        "CMA-ES": single and not problem.space.all_binary,
        "GA": True,
    }
    return [name for name in PEERS if takes[name]]


def run_peer(name: str, application: Application, budget: int, seed: int) -> Floats:
    """Return the solutions at which a peer's restarts ended."""
    counted, random = _Counted(application, budget), np.random.RandomState(seed)
    with suppress(_BudgetSpentError), warnings.catch_warnings(action="ignore"):
        while True:
            PEERS[name](counted, random)
    return np.vstack([np.empty((0, application.problem.dim)), *counted.ends])
