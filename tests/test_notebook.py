"""Tables from Python, with algorithms and problems that no file defines."""

import ast
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from test_compare import cells, prose, quick  # noqa: F401

import masr_repro as mr
from masr_repro.paper import table as paper_tables

NOTEBOOK = Path(__file__).parents[1] / "docs" / "own_algorithm.ipynb"
SMALL = {"pop_size": 20, "max_evaluations": 200}
CORNER = {"algorithms": ["MP-MMEA", "SparseEA"], "problems": "SMMOP1", "dims": 100}
SAMPLER = """
import dataclasses, masr_repro as mr

@dataclasses.dataclass(frozen=True, kw_only=True)
class Sampler(mr.Algorithm):
    share: float = 0.5
    unlucky: bool = False

    def search(self, run):
        shape = run.pop_size, run.space.dim
        if self.unlucky and run.stream.number() > 0.43:
            raise RuntimeError("unlucky")
        values = run.space.stretch(run.stream.rand(*shape))
        population = run.evaluate(values * (run.stream.rand(*shape) < self.share))
        while True:
            yield population
            run.evaluate(population.decs)
"""

pytestmark = [
    pytest.mark.usefixtures("cli"),
    pytest.mark.filterwarnings("ignore:This ranks by PlatEMO's IGDX"),
]


def sampler(text=SAMPLER):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names["Sampler"]


def slope(sign=1, **options):
    def objectives(x):
        return np.c_[x[:, 0] + x[:, 2], sign * (2 - x[:, 0] + x[:, 1])]

    return mr.Problem.from_function(objectives, lower=0, upper=1, dim=3, **options)


def test_the_notebook_goes_from_an_algorithm_to_a_manuscript():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    names, shown = {"__name__": "__main__"}, []
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            source = "".join(cell["source"])
            last = ast.parse(source).body[-1]
            if isinstance(last, ast.Expr):
                names["shown"] = shown
                source = source.removesuffix(end := ast.get_source_segment(source, last))
                source += f"shown.append({end})"
            exec(source, names)
    ablation, sweep, comparison, convergence, table, cells, _ = shown
    assert all("<table" in each._repr_html_() for each in (ablation, comparison, table, cells))
    assert ablation.to_pandas()["algorithm"].tolist() == ["no pruning", "unguided", "Pruning"]
    assert sweep.axes[0].get_xlabel() == "rate"
    assert "pymoo:NSGA2" in comparison.to_pandas()["algorithm"].tolist()
    assert len(convergence.axes[0].lines) == 5
    assert cells["algorithm"].tolist() == ["MP-MMEA", "HHC-MMEA", "SparseEA", "Pruning"]
    stored = mr.load_runs().to_pandas().query("D == 100")
    assert stored[["algorithm", "N", "max_evaluations"]].to_numpy().tolist() == 4 * [
        ["Pruning", 400, 250_000]
    ]
    assert cells["mean"].iloc[-1] == pytest.approx(stored["igdx"].mean())
    assert "from Pruning, by a two-sided" in Path("pruning.tex").read_text("utf-8")
    assert Path("convergence.pdf").read_bytes().startswith(b"%PDF")


def test_with_runs_only_the_new_column_and_tests_against_it(cli, monkeypatch):
    monkeypatch.setattr(paper_tables, "RUNS", 2)
    Path("mine.py").write_text(SAMPLER)
    command = "table 1 --algorithms MP-MMEA,SparseEA --problems SMMOP1 --dims 100 --with"
    status, out, _ = cli(command, "mine.py:Sampler")
    assert (status, "Reused 60 stored runs. Computed 2" in out) == (0, True)
    table = pd.read_csv("results/table1.csv", keep_default_na=False)
    assert table[["algorithm", "runs", "sign"]].to_numpy().tolist() == [
        *(["MP-MMEA", 30, "+"], ["SparseEA", 30, "+"], ["Sampler", 2, ""])
    ]
    by_name = mr.table(1, with_="Sampler", **CORNER).to_pandas()
    assert by_name["mean"].tolist() == pytest.approx(table["mean"].tolist())
    assert list(by_name) == list(table)[1:]


def test_imported_runs_are_a_column_and_other_budgets_are_pointed_out(cli, refused):
    lines = (f"SMMOP1,100,4,400,9000,{seed},{seed / 100}\n" for seed in range(1, 6))
    Path("a.csv").write_text("problem,D,np,N,max_evaluations,seed,igdx\n" + "".join(lines))
    cli("import a.csv --as Theirs")
    table = mr.table(1, with_="theirs", **CORNER)
    assert table.to_pandas()["sign"].tolist() == ["-", "-", ""]
    assert "has N = 400 and 9,000 evaluations, and the others N = 400 and 250,000" in prose(
        repr(table)
    )
    assert "are on none of these rows" in refused("table 1 --with Theirs --dims 200")
    assert "have no igd" in refused("table 4 --with Theirs")


def test_objects_are_scored_as_minimize_runs_them_and_redefining_counts():
    problem, options = slope(), {"runs": 2, "reference_point": [4, 4], **SMALL}
    first = mr.compare([sampler(), sampler()(share=0.9)], problem, **options)
    results = (mr.minimize(problem, sampler()(), seed=seed, **SMALL) for seed in (1, 2))
    table = first.to_pandas()
    assert table["algorithm"].tolist() == ["Sampler", "Sampler share=0.9"]
    assert table["mean"][0] == pytest.approx(np.mean([mr.hv(r.objs, [4, 4]) for r in results]))
    both = {"old": sampler(), "new": sampler(SAMPLER.replace("< self", "> 0.1 * self"))}
    second = mr.compare(both, slope(), control=both["old"], **options)
    assert (len(first.tally.computed), len(second.tally.computed)) == (4, 2)
    assert second.to_pandas()["algorithm"].tolist() == ["new", "old"]
    assert second.to_pandas()["mean"][0] != second.to_pandas()["mean"][1] == table["mean"][0]
    with pytest.raises(mr.InputError, match="Two different algorithms are called Sampler"):
        mr.compare(list(both.values()), problem)


def test_our_own_objects_find_the_shipped_runs_and_changed_ones_do_not():
    table = mr.compare([mr.SparseEA, mr.MPMMEA()], mr.SMMOP(1)).to_pandas()
    assert table[["algorithm", "runs"]].to_numpy().tolist() == [["SparseEA", 30], ["MP-MMEA", 30]]
    with pytest.raises(mr.InputError, match="No stored run") as error:
        mr.compare(mr.MPMMEA(), mr.SMMOP(1, target=1.6))
    assert error.value.__notes__ == ["In Python, --runs is runs="]


def test_a_maximised_objective_keeps_its_sign(cli):
    def scored(problem, **reference):
        table = mr.compare(sampler(), problem, runs=1, **reference, **SMALL).to_pandas()
        return table["mean"][0], table["reference"][0]

    plain, turned = slope(), slope(-1, maximize=[False, True], name="turned")
    wanted = scored(plain, reference_point=[3, 4])[0]
    assert scored(turned, reference_point=[3, -4]) == (wanted, "3,-4")
    volume, point = scored(turned)
    assert (volume, point.replace("-", "")) == scored(plain)
    assert scored(turned, reference_point=point)[0] == volume
    assert scored(turned, reference_front=[[0, -2]]) == scored(plain, reference_front=[[0, 2]])
    cli("compare --problems turned --reference-point 3,-4")
    assert cells("mean") == [(str(wanted),)]


def test_runs_that_raise_count_against_their_algorithm():
    algorithms = [sampler()(unlucky=True), sampler()]
    table = mr.compare(algorithms, slope(), runs=3, **SMALL).to_pandas()
    assert table[["runs", "failed", "best"]].to_numpy().tolist() == [[1, 2, 0], [3, 0, 1]]
    with pytest.raises(ChildProcessError, match=r"1 run failed\. .* unlucky"):
        mr.compare(sampler(SAMPLER.replace("0.43", "0"))(unlucky=True), slope(), runs=1, **SMALL)


def test_names_stay_text_in_a_notebook():
    table = mr.compare(
        {"<b>&": sampler(), "plain": sampler()}, [slope(), slope(2)], runs=1, **SMALL
    )
    assert "&lt;b&gt;&amp;" in table._repr_html_()
    assert table.to_pandas()["problem"].unique().tolist() == ["objectives", "objectives #2"]
    assert table.plot_ranks()._repr_png_().startswith(b"\x89PNG")


def test_the_audit_and_the_runs_come_as_frames():
    audit = mr.audit_paper(algorithms=mr.MPMMEA(), problems="SMMOP1", dims=100)
    first = audit.to_pandas().iloc[0]
    assert [first["table"], first["published_mean"], first["verdict"]] == [
        "1",
        0.34262,
        "reproduced",
    ]
    assert "reproduced" in audit._repr_html_()
    assert "Recompute:" in repr(audit)
    runs = mr.load_runs(shipped=True, algorithms="mp-mmea", problems="SMMOP1")
    same = runs.to_pandas().query("D == 100 and np == 4")
    assert same["igdx"].mean() == pytest.approx(first["mean"], rel=1e-5)
    assert "<table" in runs._repr_html_()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mr.compare([len], "SMMOP1"), "is not an algorithm"),
        (lambda: mr.compare("MP-MMEA", len), "Wrap a function"),
        (lambda: mr.compare("MP-MMEA", []), "No problem is named"),
        (lambda: mr.compare("MP-MMEA", runs=0), "runs must be at least 1"),
        (lambda: mr.compare("MP-MMEA", dims=[1.5]), "whole number"),
        (lambda: mr.compare("MP-MMEA", reference_point=[1, None]), "finite numbers"),
        (lambda: mr.compare(type("Scout", (sampler(),), {})), "which is taken"),
        (lambda: mr.table(1, algorithms=sampler()), "Unknown column"),
        (lambda: mr.table(8), "Unknown table"),
        (lambda: mr.load_runs("nowhere"), "has no runs"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(mr.InputError, match=cause):
        call()
