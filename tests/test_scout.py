"""Scout, and the problems with planted sets."""

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.experiments.store import Store
from masr_repro.experiments.store.rows import Row
from masr_repro.paper.campaign import scout as plan
from masr_repro.problems.suites.planted import FAMILIES
from publishing.scout_table import scout_page

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:The bounds of")


def scout(problem, evaluations, pop_size=60, seed=1, **more):
    sizes = {"pop_size": pop_size, "max_evaluations": evaluations}
    return mr.minimize(problem, mr.Scout(), seed=seed, **sizes, **more)


def in_most_runs(succeeds):
    """Tell whether two of three seeds succeed. The third is run only if it decides."""
    first, second = succeeds(1), succeeds(2)
    return first if first == second else succeeds(3)


def sizes_of_sets(result):
    return sorted(len(each.variables) for each in result.sets)


def supports(result):
    return sorted(each.variables for each in result.sets)


def points_on(known):
    decs = np.tile(known.fixed, (len(known.samples), 1))
    decs[:, known.varying] = known.samples
    return decs


@pytest.mark.parametrize("name", FAMILIES)
def test_planted_sets_lie_on_the_front_and_nothing_nearby_beats_them(name):
    problem, noise = mr.Planted(name, dim=60), np.random.default_rng(0)
    height = problem.optimum().sum(axis=1).min()
    for known in problem.pareto_sets():
        decs = points_on(known)
        assert problem.evaluate(decs).sum(axis=1) == pytest.approx(height, abs=1e-5)
        assert (problem.constraints(decs) < 1e-12).all()
        jolts = noise.normal(0, 0.3, decs.shape) * (noise.random(decs.shape) < 0.05)
        near = problem.space.repair(decs + jolts * known.units)
        feasible = (problem.constraints(near) <= 0).all(axis=1)
        assert (problem.evaluate(near[feasible]).sum(axis=1) > height - 1e-5).all()


def test_sets_that_do_not_fit_are_refused():
    with pytest.raises(mr.InputError, match="12 sets do not fit in D = 100"):
        mr.Planted("Units", sets=12)


def test_it_finds_and_shows_the_planted_sets_of_most_families():
    def succeeds(name, seed):
        problem = mr.Planted(name, dim=40, sets=2)
        result = scout(problem, 6000, pop_size=80, seed=seed)
        shown = [set(each.variables) for each in result.sets]
        for known in problem.pareto_sets():
            own, positions = set(np.flatnonzero(known.fixed)), set(known.varying[: known.positions])
            if own not in [each - positions for each in shown]:
                return False
        return result.metrics["sets_found"] == 2 and result.metrics["igdx_true"] < 0.1

    families = "Units", "Coupled", "Bent", "Bits", "Mixed", "Fenced"
    assert sum(succeeds(name, seed) for seed, name in enumerate(families, 1)) >= 5


def test_a_variable_that_gains_next_to_nothing_stays_off():
    problem = mr.SMMOP(2, dim=40)  # where 0.00125 scores better than 0
    assert in_most_runs(lambda seed: sizes_of_sets(scout(problem, 6000, seed=seed)) == [5] * 4)


def test_units_do_not_change_the_search():
    plain = mr.Planted("Coupled", dim=30, sets=2)
    units, weights = 2.0 ** np.arange(-15, 15), 2.0 ** np.array([-20, 30])
    scaled = mr.Problem.from_function(
        lambda x: plain.evaluate(x / units) * weights,
        lower=plain.lower * units,
        upper=plain.upper * units,
    )
    assert np.array_equal(scout(scaled, 2500).decs / units, scout(plain, 2500).decs)


def test_one_objective_has_equivalent_answers_too():
    def cost(x):
        return np.minimum(*(((x - target) ** 2).sum(axis=1) for target in np.eye(12)[[3, 8]]))

    problem = mr.Problem.from_function(cost, lower=-2, upper=2, dim=12)
    assert in_most_runs(lambda seed: supports(scout(problem, 1500, seed=seed)) == [(3,), (8,)])


def test_subsets_that_tie_are_all_returned_without_needless_variables():
    def cover(x):
        return np.c_[x.sum(axis=1), 2 - x[:, [0, 5]].max(axis=1) - x[:, [1, 7, 9]].max(axis=1)]

    def succeeds(seed):
        result = scout(mr.Problem.from_function(cover, kinds="binary", dim=25), 1000, seed=seed)
        whole = {tuple(np.flatnonzero(x)) for x in result.decs[result.objs[:, 1] == 0]}
        return whole == {tuple(sorted((a, b))) for a in (0, 5) for b in (1, 7, 9)}

    assert in_most_runs(succeeds)


def test_failed_evaluations_do_not_hide_the_sets():
    sound = mr.Planted("Units", dim=30, sets=2)

    def flaky(x):
        fails = ~x.any(axis=1) | (np.sin(1e5 * (x / sound.upper).sum(axis=1)) > 0.9)
        return np.where(fails[:, None], np.nan, sound.evaluate(x))

    problem = mr.Problem.from_function(flaky, lower=sound.lower, upper=sound.upper)

    def succeeds(seed):
        with pytest.warns(UserWarning, match="fail"):
            return sizes_of_sets(scout(problem, 3000, seed=seed, on_failure="penalise")) == [4, 4]

    assert in_most_runs(succeeds)


def test_it_ends_early_when_every_solution_has_been_seen():
    problem = mr.Problem.from_function(lambda x: x @ [[1, -1], [2, -2]], kinds="binary", dim=2)
    result = scout(problem, 50_000)
    assert result.evaluations < 1000
    assert sorted(result.objs[:, 0]) == [0, 1, 2, 3]


def test_optima_on_the_same_variable_are_both_returned():
    def cost(x):
        return (abs(x[:, 0]) - 1) ** 2 + 0.01 * (x[:, 1:] != 0).sum(axis=1)

    def succeeds(seed):
        result = scout(mr.Problem.from_function(cost, lower=-2, upper=2, dim=10), 2000, seed=seed)
        return sorted(result.decs[:, 0]) == pytest.approx([-1, 1], abs=1e-3)

    assert in_most_runs(succeeds)


def test_the_page_shows_whatever_runs_there_are(tmp_path):
    for name, distances in {"Scout": (0.01, 0.03), "MP-MMEA": (2.0,), "MSKEA": (3.0,)}.items():
        setup = Experiment.of(name, plan.planted()[0]).setup
        for seed, distance in enumerate(distances, 1):
            row = Row(setup, seed, 1, {"igdx_true": distance, "sets_found": 3})
            Store(tmp_path / plan.PART).add(row)
    for name, volume in {"Scout": 0.2, "MSKEA": 0.5, "SparseEA": 0.4}.items():
        setup = Experiment.of(name, Instance("OSY", 6, 0, 100, 10_000)).setup
        Store(tmp_path / plan.PART).add(Row(setup, 1, 1, {"hv": volume}))
    page = scout_page(Store(tmp_path), Store(tmp_path / plan.PART))
    assert "| 0.02 (2) | 6 of 8 | MP-MMEA | 2 (1) | 3 of 4 |" in page
    assert "| OSY | HV | 0.2 (1) | MSKEA | 0.5 (1) | 2.50 |" in page
    assert "on 0 of 1 problems, and more than twice as far behind on 1." in page
    assert page.count("no runs") > 50


def test_one_stray_run_does_not_turn_the_sign(tmp_path):
    for name, scores in {"Scout": [0.1] * 9 + [50.0], "MSKEA": [0.2] * 10}.items():
        setup = Experiment.of(name, Instance("MMF3", 2, 0, 100, 10_000)).setup
        rows = [Row(setup, seed, 1, {"igdx": score}) for seed, score in enumerate(scores, 1)]
        Store(tmp_path / plan.PART).extend(rows)
    page = scout_page(Store(tmp_path), Store(tmp_path / plan.PART))
    assert "| MMF3 | IGDX | 0.1 (10) | MSKEA | 0.2 (10) | 0.50 | + |" in page
