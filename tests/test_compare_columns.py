"""`compare` with pymoo's algorithms, further metrics, headings that are typed back, and sweeps."""

import math
import time
from pathlib import Path

import numpy as np
import pytest
from test_compare import cells, prose, quick  # noqa: F401

import masr_repro as mr
from masr_repro.experiments.runs import jobs

MINE = """
import dataclasses, masr_repro as mr

@dataclasses.dataclass(frozen=True, kw_only=True)
class Mine(mr.Algorithm):
    rate: float = 1.0
    swap: bool = True

    def search(self, run):
        while True:
            numbers = run.stream.rand(run.pop_size, run.space.dim) ** self.rate
            yield run.evaluate(run.space.stretch(numbers if self.swap else 1 - numbers))

def spread(result):
    return result.decs.std()

def broken(result):
    return 1 / 0
"""
SMALL = {"pop_size": 12, "max_evaluations": 60}
MMF1 = "--problems MMF1 --pop 12 --evals 60"


@pytest.fixture(autouse=True)
def mine(cli):
    Path("mine.py").write_text(MINE)
    names = {"__name__": "__main__"}
    exec(MINE, names)
    return names["Mine"]


def means(*arguments, **options):
    return mr.compare(*arguments, **SMALL, **options).to_pandas()["mean"].tolist()


def bowl(sign=1):
    def objectives(x):
        return np.c_[x[:, 0], sign * (1 - x[:, 0] + x[:, 1] ** 2)]

    return mr.Problem.from_function(objectives, lower=0, upper=1, dim=2, maximize=[False, sign < 0])


@pytest.mark.filterwarnings("ignore:The bounds of")
def test_pymoos_algorithms_run_as_in_pymoo(cli):
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    problem = get_problem("tnk")  # it has constraints
    theirs = minimize(problem, NSGA2(pop_size=12), ("n_eval", 60), seed=3).pop
    for algorithm in ("pymoo:nsga2", NSGA2(pop_size=12), NSGA2):
        ours = mr.minimize(problem, algorithm, seed=3, **SMALL)
        assert (ours.evaluations, ours.decs.tolist()) == (60, theirs.get("X").tolist())
    twice = [mr.minimize(problem, "pymoo:SPEA2", seed=seed, **SMALL).decs for seed in (1, 2, 1)]
    assert np.array_equal(twice[0], twice[2])  # its default survival keeps a state
    columns = ["pymoo:NSGA2", "pymoo:MOEAD n_neighbors=4", NSGA2(pop_size=6)]
    table = mr.compare(columns, "MMF1", runs=1, **SMALL)
    assert table.to_pandas()["algorithm"].tolist() == [*columns[:2], "NSGA2"]
    assert "keeps its own population size, which is 6" in prose(repr(table))
    for size, computed in ((6, 0), (8, 1)):
        again = mr.compare([*columns[:2], NSGA2(pop_size=size)], "MMF1", runs=1, **SMALL)
        assert len(again.tally.computed) == computed
    assert "Did you mean NSGA2?" in cli("compare pymoo:NSGAA2").err
    assert "needs `ref_points`" in cli("compare pymoo:RNSGA2").err


def test_a_later_metric_costs_no_run(cli, refused, mine):
    problem = mr.MMF(1)
    results = [mr.minimize(problem, mine(), seed=seed, **SMALL) for seed in (1, 2)]
    samples = np.vstack([each.samples for each in problem.pareto_sets()])
    wanted = {
        "psp": [mr.psp(each.decs, samples) for each in results],
        "rPSP": [1 / mr.psp(each.decs, samples) for each in results],
        "IGD+": [mr.igd_plus(each.objs, problem.optimum()) for each in results],
        "mine.py:spread:max": [each.decs.std() for each in results],
    }
    command = f"compare mine.py:Mine {MMF1} --runs 2"
    cli(command)
    for metric, values in wanted.items():
        assert "Computed 0 runs" in cli(command, "--metric", metric).err
        assert float(cells("mean")[0][0]) == pytest.approx(np.mean(values))
    assert "Higher is better" in cli("compare Mine --metric mine.py:spread:max").out
    assert "mine.py:spread:min or" in refused("compare Mine --metric mine.py:spread")
    assert "(mine.py, line 18, in broken)" in refused("compare Mine --metric mine.py:broken:min")
    next(Path("results/runs/populations").iterdir()).write_text("damaged")
    _, out, err = cli("compare Mine --metric psp")
    assert "1 of 2 runs have no stored population" in prose(out)
    assert "damaged population" in err
    assert "Computed 1 run," in cli(f"{command} --metric psp").err
    assert "again with --runs R" in refused("compare MP-MMEA --problems SMMOP1 --metric psp")


def test_an_own_metric_gets_the_result_of_minimize_and_has_a_course(mine):
    def lowest(result):
        return result.objs[:, 1].min() + len(result.sets)

    problem = bowl(-1)
    table = mr.compare(mine, problem, runs=1, metric=(lowest, "min"), convergence=True, **SMALL)
    wanted = lowest(mr.minimize(problem, mine(), seed=1, **SMALL))
    assert table.to_pandas()[["metric", "mean"]].to_numpy().tolist() == [["lowest", wanted]]
    assert table.plot_convergence().axes[0].lines[0].get_ydata()[-1] == wanted
    with pytest.raises(mr.InputError, match="with its direction"):
        mr.compare(mine, problem, metric=lowest)


def test_run_time_is_the_searchs_and_one_machines(mine, monkeypatch):
    class Sleepy(mine):
        def search(self, run):
            time.sleep(0.02)
            yield from super().search(run)

    problem = bowl()
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(jobs, "this_machine", lambda: "Abacus #1")
        table = mr.compare(Sleepy, problem, runs=1, metric="time", **SMALL)
    assert 0.02 <= table.to_pandas()["mean"].item() < math.inf
    assert "on one Abacus." in prose(repr(table))
    mr.compare(mine, problem, runs=1, **SMALL)
    mixed = mr.compare([Sleepy, mine], problem, metric="time", **SMALL)
    assert mixed.to_pandas()["runs"].tolist() == [0, 1]
    again = mr.compare([Sleepy, mine], problem, runs=1, metric="time", **SMALL)
    assert [row.setup.algorithm for row in again.tally.computed] == ["Sleepy"]


def test_the_hypervolume_of_many_objectives(mine):
    problem = mr.Problem.from_function(lambda x: x, lower=0, upper=1, dim=9)
    wanted = mr.hv(mr.minimize(problem, mine(), seed=1, **SMALL).objs, [2] * 9)
    assert means(mine, problem, runs=1, reference_point=[2] * 9) == pytest.approx([wanted])
    with pytest.raises(mr.InputError, match=r"at most 80 solutions\. Lower --pop from 400"):
        mr.compare(mine, problem, runs=1)


def test_every_heading_can_be_typed_back(cli, mine):
    command = f"compare {MMF1} --runs 1"
    assert cli(command, "mine.py:Mine rate=3", "--set", "swap=true,false").status == 0
    printed = cells("algorithm", "mean")
    assert [heading for heading, _ in printed] == [
        f"Mine rate=3 swap={x}" for x in ("true", "false")
    ]
    for heading, mean in printed:
        assert cli("compare", heading).status == 0
        assert cells("algorithm", "mean") == [(heading, mean)]
    Path("results/runs/headings.json").unlink()  # as in an earlier release's store
    assert cli("compare", "Mine swap=false rate=3").status == 0
    assert cells("mean") == [printed[1][1:]]
    assert cli("compare Mine --metric", "IGDX against the true Pareto sets").status == 0

    columns = {"slow, old": mine(rate=0.5), "new": mine(rate=2)}
    first = means(columns, [bowl(), bowl(-1)], runs=1, metric=(lambda r: r.objs.sum(), "min"))
    for heading, row in (("objectives", first[:2]), ("objectives #2", first[2:])):
        assert means(list(columns), heading, metric=(lambda r: r.objs.sum(), "min")) == row


def test_a_sweep_is_drawn_against_its_values_and_legends_fit(mine):
    columns = {"A rival whose name is rather long": mine(rate=3, swap=False)}
    columns |= {f"Mine with the rate at {rate}": mine(rate=rate) for rate in (10, 0.1, 1, 100)}
    table = mr.compare(columns, "MMF1", runs=2, convergence=True, **SMALL)
    rival, *swept = table.to_pandas()["mean"]
    sweep = table.plot_sweep()
    level, line = sweep.axes[0].lines
    assert (sweep.axes[0].get_xlabel(), sweep.axes[0].get_xscale()) == ("rate", "log")
    assert list(line.get_xdata()) == [0.1, 1, 10, 100]
    assert list(line.get_ydata()) == [swept[k] for k in (1, 2, 0, 3)]
    assert list(level.get_ydata()) == [rival, rival]
    for figure in (sweep, table.plot_convergence()):
        figure.draw_without_rendering()
        legend = figure.legends[0].get_window_extent()
        assert all(figure.bbox.contains(*corner) for corner in legend.corners())
        assert not legend.overlaps(figure.axes[0].get_tightbbox())
    with pytest.raises(mr.InputError, match="Sweep one"):
        mr.compare(mine(rate=1), "MMF1", **SMALL).plot_sweep()


def test_an_algorithm_for_one_objective_is_refused_on_several():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.algorithms.soo.nonconvex.direct import DIRECT

    for given in "pymoo:DIRECT", DIRECT, DIRECT():
        with pytest.raises(mr.InputError, match="takes one objective, and the problem has 2"):
            mr.minimize(mr.SMMOP(1, dim=20), given, pop_size=20, max_evaluations=100)
