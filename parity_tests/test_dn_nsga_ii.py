"""DN-NSGA-II, and with it the nearest-neighbour search."""

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.baselines.dn_nsga_ii import niche_tournaments, select_in_decision_space
from masr_repro.core.selection import Ranking

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("dn_nsga_ii", "DN-NSGA-II")


@cases(
    SUITE.step(
        f"select-levels{levels}",
        "EnvironmentalSelection",
        "Population places",
        "decs fronts crowding",
        places=17,
        **s.sample(levels, 61, 4, levels=levels, density=0.8),
    )
    for levels in (0, 3)
)
def test_selection(oracle, case):
    population = mr.Population(case.decs, case.objs, np.empty((61, 0)))
    ranking = select_in_decision_space(population, case.places)
    s.same(case.decs[ranking.rows], oracle(case)["decs"])
    s.same(ranking.fronts, oracle(case)["fronts"])
    s.close(ranking.crowding, oracle(case)["crowding"])


def tournament(name, decs):
    data = s.sample(3, 45)
    data["crowding"][[4, 9, 11]], data["crowding"][20:26] = np.nan, np.inf
    data |= {"decs": decs(data), "count": 23, "negated": -data["crowding"]}
    return SUITE.step(
        name, "TournamentSelection_Mod", "count count decs fronts negated", "pool", **data
    )


@cases(
    [
        tournament("niches", lambda data: data["reals"]),
        tournament("niches-ties", lambda data: data["masks"][:, :6] * 1.0),
        tournament("niches-tight", lambda data: data["masks"][:, :1] + data["reals"] / 2**30),
    ]
)
def test_tournaments(oracle, case):
    stream, ranking = case.stream(), Ranking(np.arange(45), case.fronts, case.crowding)
    s.same(niche_tournaments(stream, case.decs, ranking, case.count) + 1, oracle(case)["pool"])
    s.same_draws(stream, oracle(case))


EXTRA = [s.network("CN", 15, 200), s.mixed(14, 17, 400)]


@cases(s.whole_runs(SUITE, "DNNSGAII", 10, seed=500, generations=(8, 20), extra=EXTRA))
def test_whole_run(oracle, case):
    s.check_whole_run(oracle, case, mr.DNNSGAII())
