"""Applications of sparsity whose equivalent answers are known exactly.

An answer is a support: the variables that an optimal solution uses. Each list comes from
enumeration, from an exact solver, or from how the problem is built, and never from a search.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import LinearConstraint, milp, nnls

import masr_repro as mr
from masr_repro.core.arrays import Floats
from masr_repro.core.sorting import front_numbers

Support = tuple[int, ...]

_EXACT = 1e-6  # the tolerance of an equality


@dataclass(frozen=True)
class Application:
    """A problem, its budget, and a function that lists its answers."""

    problem: mr.Problem
    budget: int
    solve: Callable[[], Iterable[Iterable[int]]]
    #: Whether each answer is one point of a front. Otherwise each is a set of its own.
    pointwise: bool = False
    #: The signed residuals behind the first constraints, for the peer that can use them. The
    #: problem itself has only |residual| - tolerance, which is harder.
    residuals: Callable[[Floats], Floats] | None = None

    def answers(self) -> set[Support]:
        """Return the supports of the optimal solutions."""
        return {tuple(sorted(map(int, each))) for each in self.solve()}


def _count(x: Floats) -> Floats:
    return (x != 0).sum(axis=1)


def _off_one(x: Floats) -> Floats:
    return x.sum(keepdims=True) - 1


def _subsets(dim: int, sizes: Iterable[int]) -> Floats:
    """Return every binary vector with one of some numbers of ones."""
    blocks = []
    for size in sizes:
        chosen = np.array(list(combinations(range(dim), size)), int)
        blocks.append(np.zeros((len(chosen), dim)))
        np.put_along_axis(blocks[-1], chosen, 1, axis=1)
    return np.vstack(blocks)


def _best_of(problem: mr.Problem, decs: Floats) -> list[Iterable[int]]:
    """Return the supports of the feasible candidates that no other dominates."""
    decs = decs[(problem.constraints(decs).reshape(len(decs), -1) <= 0).all(axis=1)]
    objs = problem.evaluate(decs).reshape(len(decs), -1).round(9)
    points, which = np.unique(objs, axis=0, return_inverse=True)
    return [np.flatnonzero(x) for x in decs[front_numbers(points)[which.ravel()] == 1]]


def _cheapest(costs: Floats, matrix: Floats, low: Floats, high: Floats) -> list[Iterable[int]]:
    """Return every optimum of a binary linear programme, by ruling out one after the other."""
    limits, found = [LinearConstraint(matrix, low, high)], []
    while True:
        best = milp(costs, constraints=limits, integrality=1, bounds=(0, 1))
        if not best.success:
            return found
        x = best.x.round()
        if not found:
            limits.append(LinearConstraint(costs, ub=costs @ x + 1e-6))
        limits.append(LinearConstraint(2 * x - 1, ub=x.sum() - 1))
        found.append(np.flatnonzero(x))


def _sparsest(columns: Floats, target: Floats, *, signed: bool = True) -> list[Support]:
    """Return the smallest sets of columns that give the target exactly."""

    def fits(chosen: Support) -> bool:
        part = columns[:, chosen]
        weights = np.linalg.lstsq(part, target)[0] if signed else nnls(part, target)[0]
        return bool(np.abs(part @ weights - target).max() < 1e-9)

    for size in range(1, 5):
        found = list(filter(fits, combinations(range(columns.shape[1]), size)))
        if found:
            return found
    raise ValueError("no four columns fit")


def _covering(matrix: Floats, costs: Floats, budget: int) -> Application:
    """Choose the cheapest columns that have a one in every row."""
    problem = mr.Problem.from_function(
        lambda x: x @ costs, constraints=lambda x: 1 - x @ matrix.T, kinds="binary", dim=len(costs)
    )
    return Application(problem, budget, lambda: _cheapest(costs, matrix, 1, np.inf))


def _regression() -> Application:
    """Four of 40 correlated columns explain a signal, and each has a twin in other units."""
    random = np.random.RandomState(1)
    columns = random.randn(50, 40) + random.randn(50, 1)
    own, twins = [2, 9, 17, 23], [30, 5, 38, 12]
    columns[:, twins] = columns[:, own] * [0.6, -2, 3, -0.9]
    signal = columns[:, own] @ [1.5, -2, 1, 0.7]
    problem = mr.Problem.from_function(
        lambda x: ((x @ columns.T - signal) ** 2).mean(axis=1) + 0.01 * _count(x),
        lower=-4,
        upper=4,
        dim=40,
    )
    return Application(problem, 8000, lambda: product(*zip(own, twins, strict=True)))


def _recovery() -> Application:
    """The fewest of 24 sources that give ten measurements. Some sources are sums of others."""
    columns = np.random.RandomState(2).randn(10, 24)
    columns[:, 15] = columns[:, 1] + columns[:, 6]
    columns[:, 20] = columns[:, 1] - 2 * columns[:, 6]
    columns[:, 9] = -0.5 * columns[:, 12]
    seen = columns[:, [1, 6, 12]] @ [2, 0.7, -1]
    problem = mr.Problem.from_function(
        _count, constraints=lambda x: abs(x @ columns.T - seen) - _EXACT, lower=-5, upper=5, dim=24
    )
    return Application(
        problem, 8000, lambda: _sparsest(columns, seen), residuals=lambda x: columns @ x - seen
    )


def _blend() -> Application:
    """Four of 40 ingredients match a recipe, with shares that sum to one."""
    contents = np.random.RandomState(3).rand(40, 14)
    contents[[30, 31, 32, 33]] = contents[[4, 4, 11, 19]]
    wanted = [0.4, 0.3, 0.2, 0.1] @ contents[[4, 11, 19, 25]]
    problem = mr.Problem.from_function(
        lambda x: ((x @ contents - wanted) ** 2).sum(axis=1) + 0.001 * _count(x),
        constraints=lambda x: abs(x.sum(axis=1) - 1) - _EXACT,
        lower=0,
        upper=1,
        dim=40,
    )
    choices = (4, 30, 31), (11, 32), (19, 33), (25,)
    return Application(problem, 10_000, lambda: product(*choices), residuals=_off_one)


def _diet() -> Application:
    """The cheapest of 30 foods that meet six needs. Some are sold in a second size too."""
    from scipy.optimize import linprog

    random = np.random.RandomState(4)
    contents, prices = random.rand(27, 6) ** 3, 1 + random.rand(27)
    own = np.flatnonzero(linprog(prices, -contents.T, -np.ones(6)).x > 1e-9)
    sizes = np.array([2, 0.5, 1.3])
    contents = np.vstack([contents, contents[own[:3]] * sizes[:, None]])
    prices = np.r_[prices, prices[own[:3]] * sizes]
    problem = mr.Problem.from_function(
        lambda x: x @ prices, constraints=lambda x: 1 - x @ contents, lower=0, upper=5, dim=30
    )
    choices = [(j, 27 + k) if k < 3 else (j,) for k, j in enumerate(own)]
    return Application(problem, 8000, lambda: product(*choices))


def _set_cover() -> Application:
    """The fewest of 40 stations that reach 30 districts."""
    return _covering((np.random.RandomState(6).rand(30, 40) < 0.17) * 1.0, np.ones(40), 10_000)


def _assignment() -> Application:
    """Six jobs go to six machines, of three kinds."""
    times = np.random.RandomState(6).randint(1, 20, (6, 3))[:, [0, 0, 0, 1, 1, 2]].ravel()

    def clashes(x: Floats) -> Floats:
        grid = x.reshape(-1, 6, 6)
        return abs(np.c_[grid.sum(axis=1), grid.sum(axis=2)] - 1)

    problem = mr.Problem.from_function(
        lambda x: x @ times, constraints=clashes, kinds="binary", dim=36
    )
    plans = np.eye(6)[list(permutations(range(6)))].reshape(-1, 36)
    return Application(problem, 8000, lambda: _best_of(problem, plans))


def _invoices() -> Application:
    """The fewest of 30 invoices that add up to a payment."""
    amounts = np.random.RandomState(7).randint(50, 500, 30) * 1.0
    problem = mr.Problem.from_function(
        _count, constraints=lambda x: abs(x @ amounts - 1500), kinds="binary", dim=30
    )
    return Application(problem, 8000, lambda: _best_of(problem, _subsets(30, range(1, 5))))


def _diagnosis() -> Application:
    """The fewest of 50 faults that raise just the alarms that went off."""
    random = np.random.RandomState(8)
    raises = random.rand(50, 24) < 0.12
    raises[:20, 12:] = False
    raises[:20, :12] = random.rand(20, 12) < 0.3
    alarms = np.arange(24) < 12
    problem = mr.Problem.from_function(
        lambda x: ((x @ raises > 0) != alarms).sum(axis=1) + 0.1 * _count(x), kinds="binary", dim=50
    )
    quiet = np.where(raises[:, 12:].any(axis=1), 100, 1.0)  # a false alarm rules a fault out
    return Application(problem, 8000, lambda: _cheapest(quiet, raises.T[:12] * 1.0, 1, np.inf))


def _plants() -> Application:
    """Which of ten plants to open, and what each makes. Only an open one may make anything."""
    kind = np.array([0, 1, 2, 0, 3, 1, 2, 0, 3, 1])
    capacity, fixed, unit = np.array([[6, 4, 9, 3], [5, 3, 14, 6], [1, 1.4, 1.1, 1.5]])[:, kind]
    problem = mr.Problem.from_function(
        lambda x: x @ np.r_[fixed, unit],
        constraints=lambda x: np.c_[x[:, 10:] - capacity * x[:, :10], 15 - x[:, 10:].sum(axis=1)],
        lower=0,
        upper=np.r_[np.ones(10), np.full(10, 10)],
        kinds=["binary"] * 10 + ["real"] * 10,
    )

    def solve() -> list[Iterable[int]]:
        opened, order = _subsets(10, range(1, 11)), np.argsort(unit)
        made = np.zeros_like(opened)
        made[:, order] = np.diff(np.minimum((opened * capacity)[:, order].cumsum(1), 15), prepend=0)
        return _best_of(problem, np.c_[opened, made])

    return Application(problem, 8000, solve)


def _coins() -> Application:
    """The fewest coins, of twelve values, that make a sum."""
    values = np.array([1, 4, 7, 11, 16, 23, 29, 37, 46, 58, 67, 79])
    problem = mr.Problem.from_function(
        lambda x: x.sum(axis=1),
        constraints=lambda x: abs(x @ values - 263),
        lower=0,
        upper=6,
        kinds="integer",
        dim=12,
    )
    purses = np.diff(list(combinations(range(17), 12)), prepend=-1) - 1.0  # of up to five coins
    return Application(problem, 5000, lambda: _best_of(problem, purses))


def _sensors() -> Application:
    """The number of sensors, at 18 sites, against the rooms that none of them sees."""
    sees = np.random.RandomState(11).rand(18, 22) < 0.2
    problem = mr.Problem.from_function(
        lambda x: np.c_[_count(x), (x @ sees == 0).sum(axis=1)], kinds="binary", dim=18
    )
    return Application(problem, 5000, lambda: _best_of(problem, _subsets(18, range(9))), True)


def _best_subsets() -> Application:
    """The number of columns, of 25, against the error of the fit. Two columns have twins."""
    random = np.random.RandomState(12)
    columns = random.randn(40, 25) + 0.7 * random.randn(40, 1)
    columns[:, [20, 21, 22]] = columns[:, [3, 8, 8]] * [-1.5, 0.7, 2]
    signal = columns[:, [3, 8, 14]] @ [2, -1.2, 0.6]
    problem = mr.Problem.from_function(
        lambda x: np.c_[_count(x), ((x @ columns.T - signal) ** 2).mean(axis=1)],
        lower=-4,
        upper=4,
        dim=25,
    )
    return Application(problem, 8000, lambda: _best_of(problem, _fits(columns, signal, 3)), True)


def _fits(columns: Floats, signal: Floats, most: int) -> Floats:
    """Return the least-squares fit of every subset of up to `most` columns."""
    fits = _subsets(columns.shape[1], range(most + 1))
    for x in fits[1:]:
        x[x != 0] = np.linalg.lstsq(columns[:, x != 0], signal)[0]
    return fits


def _actuators() -> Application:
    """A setting trades two goals, while three of 24 actuators cancel a disturbance."""
    effects = np.random.RandomState(13).randn(24, 12)
    effects[[15, 18, 21]] = effects[[1, 5, 9]] * np.c_[[-1, 1.6, 0.7]]
    disturbance = [1, -1.5, 0.8] @ effects[[1, 5, 9]]

    def objectives(x: Floats) -> Floats:
        loss = ((x[:, 1:] @ effects - disturbance) ** 2).mean(axis=1) + 0.05 * _count(x[:, 1:])
        return np.c_[x[:, 0], (2 - x[:, 0]) ** 2] + loss[:, None]

    lower, upper = np.r_[1, np.full(24, -3)], np.r_[2, np.full(24, 3)]
    problem = mr.Problem.from_function(objectives, lower=lower, upper=upper)
    return Application(problem, 10_000, lambda: product((0,), (2, 16), (6, 19), (10, 22)))


def _guards() -> Application:
    """The fewest guards on a grid of 5 by 5, each of whom sees the four cells next to theirs."""
    cells = np.array(list(product(range(5), range(5))))
    return _covering((abs(cells[:, None] - cells).sum(axis=2) <= 1) * 1.0, np.ones(25), 10_000)


def _formula() -> Application:
    """The shortest formula, from 20 terms, for a curve. Identities give several."""
    t = np.linspace(-3, 3, 60)
    waves = [wave(k * t) for k in (1, 2, 3, 4) for wave in (np.sin, np.cos)]
    powers = [(t / 3) ** k for k in range(4)]
    squares = [np.sin(t) ** 2, np.cos(t) ** 2, np.sin(t) * np.cos(t), np.sin(t) ** 3]
    terms = np.column_stack([*waves, *powers, *squares, abs(t) / 3, np.tanh(t), t > 0, t > 1])
    curve = 0.5 + 1.2 * np.cos(2 * t) + 0.8 * np.sin(2 * t)
    problem = mr.Problem.from_function(
        lambda x: np.sqrt(((x @ terms.T - curve) ** 2).mean(axis=1)) + 0.02 * _count(x),
        lower=-5,
        upper=5,
        dim=20,
    )
    return Application(problem, 8000, lambda: _sparsest(terms, curve))


def _tracking() -> Application:
    """At most three of 30 funds track an index, fully invested. Some funds are clones."""
    random = np.random.RandomState(16)
    returns = random.randn(50, 3) @ random.rand(3, 30) + 0.6 * random.randn(50, 30)
    returns[:, [24, 25, 26, 27]] = returns[:, [2, 10, 10, 17]]
    index = returns[:, [2, 10, 17]] @ [0.5, 0.3, 0.2]
    problem = mr.Problem.from_function(
        lambda x: (x @ returns.T - index).var(axis=1),
        constraints=lambda x: np.c_[abs(x.sum(axis=1) - 1) - 1e-4, _count(x) - 3],
        lower=0,
        upper=1,
        dim=30,
    )
    choices = (2, 24), (10, 25, 26), (17, 27)
    return Application(problem, 8000, lambda: product(*choices), residuals=_off_one)


def _queens() -> Application:
    """As many queens as fit on a board of 5 by 5, if none may attack another."""
    row, column = np.divmod(np.arange(25), 5)
    ways = row, column, row + column, row - column
    lines = np.array([way == k for way in ways for k in np.unique(way)]) * 1.0
    problem = mr.Problem.from_function(
        lambda x: -x.sum(axis=1), constraints=lambda x: x @ lines.T - 1, kinds="binary", dim=25
    )
    return Application(problem, 8000, lambda: _cheapest(-np.ones(25), lines, -np.inf, 1))


def _depots() -> Application:
    """Three depots on a grid of 6 by 6, with the least distance from all cells to the nearest."""
    cells = np.array(list(product(range(6), range(6))))
    distances = abs(cells[:, None] - cells).sum(axis=2)
    problem = mr.Problem.from_function(
        lambda x: np.where(x[:, :, None] > 0, distances, 12).min(axis=1).sum(axis=1),
        constraints=lambda x: x.sum(axis=1) - 3,
        kinds="binary",
        dim=36,
    )
    return Application(problem, 5000, lambda: _best_of(problem, _subsets(36, [3])))


def _routes() -> Application:
    """One unit flows across a grid of 3 by 3, over as few of its 12 pipes as possible."""
    pipes = [(n, n + 1) for n in range(9) if n % 3 < 2] + [(n, n + 3) for n in range(6)]
    balance = np.array([np.eye(9)[start] - np.eye(9)[end] for start, end in pipes]).T
    supply = np.eye(9)[0] - np.eye(9)[8]
    problem = mr.Problem.from_function(
        lambda x: x.sum(axis=1) + _count(x),
        constraints=lambda x: abs(x @ balance.T - supply) - 1e-4,
        lower=0,
        upper=2,
        dim=12,
    )
    return Application(
        problem,
        8000,
        lambda: _sparsest(balance, supply, signed=False),
        residuals=lambda x: (balance @ x - supply)[:-1],  # the last follows from the others
    )


def _pooled_tests() -> Application:
    """The fewest of 60 samples that explain which of 14 pools tested positive."""
    pools = (np.random.RandomState(20).rand(14, 60) < 0.2) * 1.0
    positive = pools[:, [5, 13, 22, 34, 41, 50]].any(axis=1)
    low, high = positive * 1.0, np.where(positive, np.inf, 0)
    problem = mr.Problem.from_function(
        _count,
        constraints=lambda x: np.where(positive, 1 - x @ pools.T, x @ pools.T),
        kinds="binary",
        dim=60,
    )
    return Application(problem, 8000, lambda: _cheapest(np.ones(60), pools, low, high))


def _generators() -> Application:
    """Which of nine generators run, and how hard. One that is off gives nothing."""
    kind = np.array([0, 1, 2, 1, 0, 2, 0, 1, 2])
    fixed, rising = np.array([[4, 6, 9], [0.2, 0.6, 0.3]])[:, kind]

    def cost(x: Floats) -> Floats:
        return (x[:, :9] * (fixed + rising * x[:, 9:] ** 2)).sum(axis=1)

    problem = mr.Problem.from_function(
        cost,
        constraints=lambda x: 9.5 - (x[:, :9] * x[:, 9:]).sum(axis=1),
        lower=0,
        upper=np.r_[np.ones(9), np.full(9, 20)],
        kinds=["binary"] * 9 + ["real"] * 9,
    )
    running = _subsets(9, range(1, 10))
    shares = running / rising / (running / rising).sum(axis=1, keepdims=True)
    plans = np.c_[running, (9.5 + 1e-12) * shares]  # equal marginal costs
    return Application(problem, 8000, lambda: _best_of(problem, plans))


def _experiment() -> Application:
    """The five of 27 runs that best determine three linear effects: a D-optimal design."""
    runs = np.array([(1, *levels) for levels in product((-1, 0, 1), repeat=3)])
    squares = (runs[:, :, None] * runs[:, None]).reshape(27, 16)
    problem = mr.Problem.from_function(
        lambda x: -np.linalg.slogdet((x @ squares).reshape(-1, 4, 4) + 0.01 * np.eye(4))[1],
        constraints=lambda x: x.sum(axis=1) - 5,
        kinds="binary",
        dim=27,
    )
    return Application(problem, 5000, lambda: _best_of(problem, _subsets(27, [5])))


def _crates() -> Application:
    """The cheapest order of crates, in eight kinds, that holds enough of two goods."""
    holds = np.array([[3, 1, 2, 0, 4, 5, 1, 2], [1, 3, 2, 4, 0, 2, 1, 5]])
    prices = np.array([4, 4, 4, 4, 4, 8, 3, 8])
    problem = mr.Problem.from_function(
        lambda x: x @ prices,
        constraints=lambda x: [11, 9] - x @ holds.T,
        lower=0,
        upper=7,
        kinds="integer",
        dim=8,
    )
    orders = np.diff(list(combinations(range(15), 8)), prepend=-1) - 1.0  # of up to seven crates
    return Application(problem, 5000, lambda: _best_of(problem, orders))


def _projects() -> Application:
    """The cost of up to four of 22 projects against their value."""
    random = np.random.RandomState(24)
    costs = random.randint(1, 7, 22)
    table = np.c_[costs, -costs - random.randint(0, 4, 22)]
    problem = mr.Problem.from_function(
        lambda x: x @ table, constraints=lambda x: x.sum(axis=1) - 4, kinds="binary", dim=22
    )
    return Application(problem, 8000, lambda: _best_of(problem, _subsets(22, range(5))), True)


def _spectrum() -> Application:
    """The number of compounds, of 24, against the misfit of a spectrum. Some look alike."""
    random = np.random.RandomState(25)
    peaks = np.exp(-(((np.linspace(0, 1, 50)[:, None] - np.linspace(0, 1, 24)) / 0.06) ** 2))
    peaks = peaks[:, random.permutation(24)]
    peaks[:, [21, 22, 23]] = peaks[:, [0, 4, 9]] * [2, 0.8, 1.3]
    seen = peaks[:, [0, 4, 9]] @ [2, 1.2, 0.7]
    problem = mr.Problem.from_function(
        lambda x: np.c_[_count(x), np.linalg.norm(x @ peaks.T - seen, axis=1)],
        lower=0,
        upper=5,
        dim=24,
    )
    return Application(
        problem, 8000, lambda: _best_of(problem, _fits(peaks, seen, 3).clip(0, 5)), True
    )


def _suppliers() -> Application:
    """Cost against shortfall, when two goods are bought from any of 20 suppliers."""
    good, prices = np.arange(20) % 2, 1.2 + np.random.RandomState(26).rand(20)
    prices[[2, 8, 14, 5, 11]] = 1

    def objectives(x: Floats) -> Floats:
        bought = np.c_[x @ (good == 0), x @ (good == 1)]
        return np.c_[x @ prices + 0.2 * _count(x), (1 / (0.1 + bought)).sum(axis=1)]

    def needs(x: Floats) -> Floats:
        bought = np.c_[x @ (good == 0), x @ (good == 1)]
        return np.c_[0.5 - bought, bought - 3]

    problem = mr.Problem.from_function(objectives, constraints=needs, lower=0, upper=3, dim=20)
    return Application(problem, 10_000, lambda: product((2, 8, 14), (5, 11)))


def _robust_fit() -> Application:
    """Three of 30 columns explain a signal with the least absolute error. Each has a twin."""
    random = np.random.RandomState(1)
    columns = random.randn(60, 30) + 0.7 * random.randn(60, 1)
    columns[:, [20, 21, 22]] = columns[:, [3, 7, 11]] * [0.8, -1.5, 2]
    signal = columns[:, [3, 7, 11]] @ [2, -1, 1]
    problem = mr.Problem.from_function(
        lambda x: abs(x @ columns.T - signal).mean(axis=1) + 0.02 * _count(x),
        lower=-4,
        upper=4,
        dim=30,
    )
    return Application(problem, 10_000, lambda: product((3, 20), (7, 21), (11, 22)))


def _counted_cover() -> Application:
    """The set cover, with the number of districts that are not reached as its one constraint."""
    plain = _set_cover()
    problem = mr.Problem.from_function(
        _count,
        constraints=lambda x: (plain.problem.constraints(x) > 0).sum(axis=1),
        kinds="binary",
        dim=40,
    )
    return Application(problem, plain.budget, plain.solve)


TUNING: dict[str, Callable[[], Application]] = {
    "Regression": _regression,
    "Recovery": _recovery,
    "Blend": _blend,
    "Diet": _diet,
    "Set cover": _set_cover,
    "Assignment": _assignment,
    "Invoices": _invoices,
    "Diagnosis": _diagnosis,
    "Plants": _plants,
    "Coins": _coins,
    "Sensors": _sensors,
    "Best subsets": _best_subsets,
    "Actuators": _actuators,
}
#: For the moves that serve where no exact model holds.
FOR_ABLATION: dict[str, Callable[[], Application]] = {
    "Robust fit": _robust_fit,
    "Counted cover": _counted_cover,
}
#: No choice in Scout's design may rest on these.
HELD_OUT: dict[str, Callable[[], Application]] = {
    "Formula": _formula,
    "Tracking": _tracking,
    "Routes": _routes,
    "Guards": _guards,
    "Queens": _queens,
    "Depots": _depots,
    "Pooled tests": _pooled_tests,
    "Experiment": _experiment,
    "Generators": _generators,
    "Crates": _crates,
    "Projects": _projects,
    "Spectrum": _spectrum,
    "Suppliers": _suppliers,
}
