"""New solutions near a set's members."""

import numpy as np
from scipy.spatial.distance import cdist

from ..core.arrays import Floats, Ints
from ..core.population import Population
from .aims import Aim, usable
from .moves import leaps
from .restarts import placing
from .spacing import lags, places, priced
from .tasks import Task

_NO_LORE = np.empty(0), np.empty(0)


class Offspring:
    """Makes children for any set, and learns which variables move along the front."""

    def __init__(self, aim: Aim) -> None:
        self._aim, self._terrain = aim, aim.terrain
        self._wins, self._tries = np.zeros((2, aim.terrain.dim))
        self._sides = np.ones(aim.terrain.dim)

    def children(self, members: Population, count: int, *, timid: bool) -> Task[Population]:
        """Return those of `count` children that no member beats.

        A child changes one variable of a member, or lies on the line through two neighbours.
        A `timid` one always lies between them.
        """
        aim, terrain = self._aim, self._terrain
        if not self._wins.any():
            self._wins += 4 * (yield from placing(aim, members.take(np.arange(1))))
        blends = 0 if len(members) == 1 else count if timid else count // 3
        variables = self._variables(members, count - blends)
        parents = terrain.stream.indices(len(members), blends + len(variables), 1)[:, 0]
        decs = members.decs[parents]
        if blends:
            decs[:blends] += self._blending(members, parents[:blends], timid)
        for x, variable in zip(decs[blends:], variables[:, None], strict=True):
            x[variable] = self._other_value(x, variable)

        children = yield decs
        good = usable(children) & (lags(priced(aim, children), priced(aim, members)) < -1e-9)
        np.add.at(self._tries, variables, 1)
        np.add.at(self._wins, variables, good[blends:])
        return children.take(np.flatnonzero(good))

    def crossed(self, members: Population, count: int) -> Floats:
        """Change several variables at once, by differences between members and by chance."""
        terrain, stream = self._terrain, self._terrain.stream
        base, first, second = members.decs[stream.indices(len(members), 3, count)]
        length, chance, size = stream.rand(3, count)[:, :, None]
        lots, noise = stream.rand(2 * count, terrain.dim).reshape(2, count, -1)
        scale = np.float_power(1e-3, size)  # `**` rounds otherwise with AVX-512
        jitter = (2 * noise - 1) * scale * terrain.width * (base != terrain.off)
        moves = length * (first - second) + jitter * (chance < 0.4)
        return np.asarray(base + moves * (lots < 0.2 + chance))

    def _variables(self, members: Population, count: int) -> Ints:
        """Draw variables to change. If none is known to move along the front, try each once."""
        terrain = self._terrain
        if members.objs.shape[1] > 1 and not self._wins.any():
            untried = np.flatnonzero(terrain.movable & (self._tries == 0))
            if len(untried) > count:
                return untried[: 4 * terrain.block]
        prior = np.where((members.decs != terrain.off).any(axis=0), 1, 0.2) * terrain.movable
        return terrain.weighted(((self._wins + prior) / (self._tries + 1)) ** 2, count)

    def _blending(self, members: Population, parents: Ints, timid: bool) -> Floats:
        """Return a move of each parent towards one of its neighbours, or away from it."""
        points, count = places(self._aim, members), len(parents)
        order = np.argsort(cdist(points[parents], points), axis=1, kind="stable")
        neighbours = min(len(members) - 1, 2 * members.objs.shape[1])
        mates = order[np.arange(count), 1 + self._terrain.stream.indices(neighbours, 1, count)[0]]
        way = self._terrain.numbers(count)[:, None]
        way = 0.3 + 0.4 * way if timid else np.where(way < 0.4, -2.5 * way, way - 0.2)
        used = members.decs != self._terrain.off
        akin = (used[mates] != used[parents]).sum(axis=1, keepdims=True) <= 2
        return np.asarray(akin * way * (members.decs[mates] - members.decs[parents]))

    def _other_value(self, x: Floats, variable: Ints) -> Floats:
        """Return a leap or, since sets often end there, a bound or off."""
        terrain = self._terrain
        if (lot := int(25 * terrain.stream.number())) < 3:
            return (terrain.lower, terrain.upper, terrain.off)[lot][variable]
        return leaps(x, variable, self._sides, _NO_LORE, terrain.limits, terrain.stream.state)
