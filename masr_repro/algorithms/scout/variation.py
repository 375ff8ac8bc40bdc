"""The generational step: children of the archive, by the operators that have lately paid."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import kernel
from ...core.population import Population
from ...core.stream import draw
from ..operators.neighbours import distance
from .archive import CHILDREN, GAP, LAG, OBJS, PLACE, REFINED, VIOLATION
from .evaluation import Evaluator
from .scaling import TOLERANCE, Limits, leap

# Mutations: switch a variable off, or one that the mate does not use; switch one on; take over one
# of the mate's values; let one in use leap. With MANY, each is made several times.
DROP, SHED, ADD, BORROW, LEAP, MANY = (1 << bit for bit in range(6))
# Let a variable leap that trades objectives; move along the line to a neighbour; take a
# neighbour's values in those that do not trade; cross with the mate; add a difference; add noise.
SLIDE, BLEND, TRANSPLANT, CROSS, DIFFERENCE, JITTER = (1 << bit for bit in range(6, 12))
_MUTATIONS = (DROP, ADD, DROP | ADD, BORROW, DROP | BORROW, SHED | BORROW, SHED, LEAP)
OPERATORS = np.array(
    [
        *(steps | many for many in (0, MANY) for steps in _MUTATIONS),
        *(SLIDE, BLEND, TRANSPLANT, CROSS, DIFFERENCE, JITTER),
    ]
)
#: The weight that an operator has without credit. These two lead from one set to its equivalents.
_FLOORS = np.where(np.isin(OPERATORS, (DROP | ADD, CROSS)), 2.0, 0.2)
_REACH = 0.1  # the distance within which members are neighbours on a set, in widths
_MEMORY = 0.95  # of an operator's record, from one generation to the next


class Variation:
    """Breeds from the archive, and keeps a record of each operator's credit."""

    def __init__(self, evaluate: Evaluator, size: int) -> None:
        self._evaluate, self._size = evaluate, size
        variables = evaluate.aim.variables
        numeric = (variables.movable & ~variables.binary).any()
        self._possible = numeric | (OPERATORS & (LEAP | BLEND | DIFFERENCE | JITTER) == 0)
        self._credits, self._tries = np.full(len(OPERATORS), 0.1), np.ones(len(OPERATORS))

    def generation(self) -> None:
        """Breed from the elite or from the front."""
        chosen = self._draw_operators(self._size)
        self._evaluate(self._breed(self._draw_table(), OPERATORS[chosen]))
        credits = np.bincount(chosen, self._evaluate.credits, len(OPERATORS))
        self._credits = _MEMORY * self._credits + credits + 1e-9
        self._tries = _MEMORY * self._tries + np.bincount(chosen, minlength=len(OPERATORS)) + 0.1

    def offspring(self, count: int) -> Floats:
        """Return children that are not yet evaluated."""
        return self._breed(self._draw_table(), OPERATORS[self._draw_operators(count)])

    def fill(self) -> bool:
        """Put children between neighbours of the elite, and tell whether any was of use."""
        members = self._evaluate.archive.elite.rows
        self._evaluate(self._breed(members, np.full(self._size, BLEND), between=True))
        return bool(self._evaluate.credits.any())

    def slid(self) -> Population:
        """Return a child of the elite that has leapt along the front."""
        return self._evaluate(self._breed(self._evaluate.archive.elite.rows, np.array([SLIDE])))

    def loose_end(self) -> Floats:
        """Return a member's neighbour and the member, preferably one with room beyond it."""
        archive, variables = self._evaluate.archive, self._evaluate.aim.variables
        members = archive.elite.rows
        near_front = members[:, LAG] < TOLERANCE
        if near_front.any():
            members = members[near_front]
        neighbours, room = _room_beyond(members[:, PLACE:OBJS].copy(), variables.stream.state)
        row = variables.weighted(room**4 / (1 + members[:, REFINED]) + 1e-99, 1)[0]
        return archive.solutions(members[[neighbours[row], row]]).decs

    def _draw_operators(self, count: int) -> Ints:
        rates = self._credits / self._tries * self._possible
        weights = rates + rates.mean() * _FLOORS * self._possible
        return self._evaluate.aim.variables.weighted(weights, count)

    def _draw_table(self) -> Floats:
        archive, stream = self._evaluate.archive, self._evaluate.aim.variables.stream
        from_front = archive.front.count > 5 and stream.number() < 0.4
        return archive.front.rows if from_front else archive.elite.rows

    def _breed(self, members: Floats, operators: Ints, *, between: bool = False) -> Floats:
        variables, scale = self._evaluate.aim.variables, self._evaluate.aim.scale
        behind = members[:, LAG] / TOLERANCE + 1e6 * members[:, VIOLATION]
        ranks = np.searchsorted(np.sort(behind), behind)
        fitness = 1 / (1 + np.minimum(behind, ranks)) / (1 + members[:, CHILDREN] / variables.dim)
        parents = variables.weighted(
            fitness * (members[:, GAP].clip(0, 0.05) + 0.002), len(operators)
        )
        np.add.at(members[:, CHILDREN], parents, 1)
        first = OBJS + len(scale.low)
        places, objs = members[:, PLACE:OBJS].copy(), scale.objs(members[:, OBJS:first].copy())
        decs = members[:, first : first + variables.dim]
        rules = variables.trading, variables.limits, variables.stream.state
        return _children(decs, places, objs, operators, parents, between, *rules)


@kernel
def _children(
    decs: Floats,
    places: Floats,
    objs: Floats,
    operators: Ints,
    parents: Ints,
    between: bool,
    trading: Bools,
    limits: Limits,
    state: Words,
) -> Floats:
    children = np.empty((len(parents), decs.shape[1]))
    for i, parent in enumerate(parents):
        x, operator = children[i], operators[i]
        for j in range(len(x)):
            x[j] = decs[parent, j]
        # A mate is the nearest of a sample, whose size is of any order of magnitude.
        points = places if operator & (BLEND | TRANSPLANT | DIFFERENCE) else objs
        sample = len(decs) if between else int(len(decs) ** draw(state))
        sample = int(np.sqrt(sample * len(decs))) if operator == BLEND else sample
        mated = operator & (SHED | BORROW) or BLEND <= operator < JITTER
        mate = _nearest(points, parent, parent, sample if mated else 0, state)
        if operator < BLEND:
            _mutate(x, decs[mate], operator, trading, limits, state)
            continue
        way = draw(state)
        sample = sample if operator & (BLEND | DIFFERENCE) else 0
        other = _nearest(points, parent, mate if operator == BLEND else parent, sample, state)
        if operator == BLEND:  # into the wider gap, or else on beyond the end
            inner = other != parent and (between or draw(state) < 0.7)
            mate, way = (
                (other, 0.25 + way / 2) if inner else (mate, 0.5 if between else -0.5 - 2.5 * way)
            )
        _recombine(x, decs[mate], decs[other], operator, way, trading, limits, state)
    return children


@kernel
def _room_beyond(places: Floats, state: Words) -> tuple[Ints, Floats]:
    """Return each point's neighbour, and the room on its other side. A lone point has none."""
    size = len(places)
    neighbours, room = np.empty(size, np.int64), np.zeros(size)
    for i in range(size):
        neighbours[i] = _nearest(places, i, i, size, state)
        if distance(places[i], places[neighbours[i]]) < _REACH:
            beyond = _nearest(places, i, neighbours[i], size, state)
            room[i] = _REACH if beyond == i else min(distance(places[i], places[beyond]), _REACH)
    return neighbours, room


@kernel
def _nearest(points: Floats, own: int, behind: int, sample: int, state: Words) -> int:
    """Return the nearest of some rows, but none in the direction of `behind`; or else `own`."""
    nearest, least, row = own, np.inf, int(draw(state) * len(points))
    for _ in range(sample):  # the rows of a table are in no order
        row, square, along = row + 1 if row + 1 < len(points) else 0, 0.0, 0.0
        for k in range(points.shape[1]):
            gap = points[row, k] - points[own, k]
            square += gap * gap
            along += gap * (points[behind, k] - points[own, k])
            if square > least:
                break
        if square < least and along <= 0 and row != own:
            nearest, least = row, square
    return nearest


@kernel
def _mutate(
    x: Floats, mate: Floats, operator: int, trading: Bools, limits: Limits, state: Words
) -> None:
    lower, upper, off, _ = limits
    options, donors, used = np.empty(len(x) + 1, np.int64), np.empty(len(x) + 1), 0
    for j in range(len(x)):
        donors[used] = (x[j] - off[j]) / (upper[j] - lower[j])
        used += x[j] != off[j]
    times = int(2 * (2 + used / 4) ** draw(state) ** 2) if operator & MANY else 1
    dropped, none = np.nan, not trading.any()
    for step in (DROP, SHED, ADD, BORROW, LEAP, SLIDE):
        count = 0
        for j in range(len(x) if operator & step else 0):
            on, options[count] = x[j] != off[j], j
            if step in (DROP, LEAP):
                count += on
            elif step == SHED:
                count += on & (mate[j] == off[j])
            elif step == BORROW:
                count += (mate[j] != off[j]) & (mate[j] != x[j])
            else:
                count += (trading[j] or none) if step == SLIDE else not on
        for _ in range(min(times, count)):
            pick = int(draw(state) * count)
            j, count = options[pick], count - 1
            options[pick] = options[count]
            if step in (DROP, SHED):
                dropped, x[j] = (x[j] - off[j]) / (upper[j] - lower[j]), off[j]
            elif step == BORROW:
                x[j] = mate[j]
            elif operator == DROP | ADD and abs(dropped) < 1 and draw(state) < 0.7:
                x[j] = off[j] + dropped * (upper[j] - lower[j])  # it may do the same job
            else:
                known = donors[: 0 if step == SLIDE else used]
                x[j] = leap(x, j, draw(state) - 0.5, known, limits, state)


@kernel
def _recombine(
    x: Floats,
    mate: Floats,
    other: Floats,
    operator: int,
    way: float,
    trading: Bools,
    limits: Limits,
    state: Words,
) -> None:
    lower, upper, off, _ = limits
    rate, size = 0.2 + draw(state), 0.3 * 1e-3**way
    for j in range(len(x)):
        on = x[j] != off[j]
        if operator == BLEND and ((on and mate[j] != off[j]) or trading[j]):
            x[j] += way * (mate[j] - x[j])
        elif operator == TRANSPLANT:
            x[j] = x[j] if trading[j] else mate[j]
        elif operator == CROSS and x[j] != mate[j] and draw(state) < 0.5:
            x[j] = mate[j]
        elif operator == DIFFERENCE and on and draw(state) < rate:
            x[j] += way * (mate[j] - other[j])
        elif operator == JITTER and on and draw(state) < rate:
            x[j] += size * (upper[j] - lower[j]) * (2 * draw(state) - 1)
