"""A program written against release b732fda, which uses what that release added to its reference.

`printed_b732fda.txt` is what it printed with that release. Neither file may change. It prints
MASR-MMEA's numbers only through `at_revision`, and of Scout and `EquivalentSubsets` only what holds
for every revision.
"""

import contextlib
import io
import json
import runpy
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import masr_repro as mr

SIZES = {"pop_size": 24, "max_evaluations": 240}
BOX = {"lower": 0, "upper": 1, "dim": 6}
READING = (
    "data label encoding format columns header no-header ignore drop-incomplete sheet match-case "
    "ignore-case task groups scoring cv estimator always max-features whole-categories alpha"
)
FLAGS = {
    "run": "dim sets pop evals seed set out plot json reference-point start checkpoint on-failure "
    f"jobs data-dir {READING}",
    "table": "with runs algorithms problems dims metric fresh no-check store out jobs scheduler "
    "data-dir",
    "audit": "check algorithms problems dims finding store out",
    "figures": "only store out jobs",
    "readings": "runs fresh no-runs store out jobs scheduler data-dir",
    "campaign": "store jobs scheduler data-dir",
    "compare": "algorithms control set runs problems dims sets pop evals metric reference-point "
    "reference-front statistic holm effect-size ranks convergence store out jobs scheduler "
    f"data-dir {READING}",
    "import": "as sets metric pop evals reference-point reference-front encoding sheet store",
}


def show(label, *values):
    print(label, *map(plain, values))


def plain(value):
    if isinstance(value, np.ndarray):
        return (np.round(value, 7) + 0.0).tolist()  # without the sign of a zero
    return f"{value:.6g}" if isinstance(value, float) else "." if value == "" else value


def cells(label, results, headings):
    for row in results.to_pandas()[headings.split()].itertuples(index=False):
        show(label, *row)


def written(paths, names):
    return set(names.split()) <= {path.name for path in paths if path.is_file()}


def command(text):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), patch.object(sys, "argv", ["masr-repro", *text.split()]):
        try:
            runpy.run_module("masr_repro", run_name="__main__")
        except SystemExit as end:
            return end.code or 0, out.getvalue()
    return 0, out.getvalue()


def ramp(x):
    return np.c_[x[:, 0], 1 - x[:, 0]] + x[:, 1:].sum(axis=1, keepdims=True)


def benchmarks():
    smop = [mr.SMOP(number, dim=20) for number in range(1, 9)]
    others = mr.SMOP(1, dim=12, objectives=3, theta=0.2), mr.OmniTest(), mr.OmniTest(dim=2)
    for problem in (*smop, *map(mr.MMF, range(1, 9)), *others):
        shares = np.linspace(0.2, 0.7, problem.dim)[None]
        point = problem.lower + shares * (problem.upper - problem.lower)
        show(problem.name, problem.dim, problem.evaluate(point))
    for problem in (smop[0], mr.MMF(4), mr.OmniTest(dim=2)):
        metrics = mr.minimize(problem, "MP-MMEA", seed=3, **SIZES).metrics
        show(problem.name, metrics["igd"], metrics["igdx_true"], metrics["sets_found"])
    front = [[1, 3], [2, 1]]
    both, one = mr.hv(front, [0, 0], maximize=True), mr.hv(front, [3, 0], maximize=[False, True])
    show("hv", mr.hv(front, [3, 4]), both, one)


def revisions():
    problem = mr.SMMOP(3, dim=20, sets=2)
    for algorithm in (mr.MASRMMEA(), mr.MASRMMEA(acc=0.2, gdv_steers="guide")):
        for revision in (2, 3, 4):
            earlier = algorithm.at_revision(revision)
            result = mr.minimize(problem, earlier, pop_size=24, max_evaluations=720, seed=3)
            sums = result.objs.sum(axis=0), result.decs.sum()
            show("revision", revision, earlier.gdv_steers, result.evaluations, *sums)
    show("no revision", mr.MASRMMEA().at_revision(99), mr.MPMMEA().at_revision(99))


def ask_and_tell():
    problem = mr.Problem.from_function(ramp, **BOX)
    for name in ("MP-MMEA", "Scout"):
        study = {"objectives": 2, "seed": 3, "checkpoint": f"{name}.study", **BOX, **SIZES}
        with mr.Optimizer(name, **study) as first:
            show(name, first.done, first.result)
            waiting = first.ask()
        with mr.Optimizer(name, **study) as second:
            same, told = np.array_equal(second.ask(), waiting), []
            while not second.done:
                told.extend(decs := second.ask())
                second.tell(objs=ramp(decs))
            result = second.result
        alone, kept = (
            mr.minimize(problem, name, seed=3, **SIZES),
            mr.read_checkpoint(name + ".study"),
        )
        show(name, same, np.array_equal(result.decs, alone.decs), result.stopped)
        show("kept", np.array_equal(kept.decs, told), np.array_equal(kept.objs, ramp(kept.decs)))
        show("kept", kept.cons.shape[1], kept.settings["seed"], kept.settings["pop_size"])

    optimizer = mr.Optimizer(
        algorithm=mr.MPMMEA(), lower=0, upper=[1, 5, 1], kinds=["real", "integer", "binary"],
        objectives=2, maximize=[True, False], name="recipe", variable_names=list("abc"),
        objective_names=["gain", "cost"], start=[[0.5, 2, 1]], on_failure="penalise", **SIZES,
    )  # fmt: skip
    decs = optimizer.ask()
    try:
        optimizer.tell(decs[:1, :2])
    except mr.InputError:
        show("refused", np.array_equal(optimizer.ask(), decs), [0.5, 2, 1] in decs.tolist())
    optimizer.tell(np.where(decs[:, :1] > 0.8, np.nan, decs[:, :2]), cons=decs[:, 1:2] - 3)
    result = optimizer.result
    show("unfinished", result.stopped, result.failures, result.objs.sum(axis=0))
    show("names", *result.problem.objective_names, *result.to_pandas().columns[:6])
    optimizer.close()


def starts():
    problem = mr.Problem.from_function(ramp, variable_names=list("abcdef"), **BOX)
    first = mr.minimize(problem, "MP-MMEA", checkpoint="first", **SIZES)
    known = np.linspace(0, 1, 12).reshape(2, 6)
    frame = pd.DataFrame(known, columns=list("abcdef"))
    for start in (known, frame, first, "first"):
        result = mr.minimize(problem, "MP-MMEA", start=start, seed=2, **SIZES)
        show("start", result.evaluations, result.objs.sum(axis=0))


def comparisons():
    # Local definitions travel to a worker, which cannot import this program.
    @dataclass(frozen=True, kw_only=True)
    class Sampler(mr.Algorithm):
        share: float = 0.2

        def search(self, run):
            shape = run.pop_size, run.space.dim
            while True:
                yield run.evaluate(run.stream.rand(*shape) * (run.stream.rand(*shape) < self.share))

    def ramp(x):
        return np.c_[x[:, 0], 1 - x[:, 0]] + x[:, 1:].sum(axis=1, keepdims=True)

    problems = [mr.Problem.from_function(ramp, name="ramp", **BOX), mr.MMF(1)]
    shared = {"store": "runs", "workers": 1, **SIZES}
    table = mr.compare(
        algorithms=[Sampler, "MP-MMEA"], problems=problems, runs=2, settings={"share": [0.2, 0.5]},
        reference_point=[3, 3], convergence=True, **shared,
    )  # fmt: skip
    cells("compare", table, "problem algorithm N max_evaluations runs mean std sign failed")
    pictures = table.plot_ranks(), table.plot_convergence()
    show("pictures", *(hasattr(picture, "savefig") for picture in pictures))
    text = table.to_latex("mine.tex", caption="Two ramps", label="tab:mine")
    show("latex", "Two ramps" in text, "tab:mine" in text, Path("mine.tex").is_file())
    show("saved", written(table.save("out"), "comparison.md comparison.csv comparison.tex"))
    table = mr.compare(
        {"ours": mr.MPMMEA(), "mine": Sampler(share=0.5)}, problems[0], control="ours",
        reference_front=[[0, 1], [1, 0]], statistic="median", holm=True, effect_size=True, **shared,
    )  # fmt: skip
    cells("headed", table, "algorithm runs q1 median q3 p holm_p effect_size")
    runs = mr.load_runs("runs")
    show("runs", len(runs), len(mr.load_runs(store="runs", algorithms=Sampler, problems="ramp")))
    chosen = mr.load_runs("runs", algorithms="MP-MMEA", problems=mr.MMF(1)).to_pandas()
    for row in chosen.sort_values("seed").itertuples():
        show("run", row.algorithm, row.problem, row.D, row.seed, row.evaluations, row.igd)
    show("shipped", len(mr.load_runs("runs", algorithms="HHC-MMEA", shipped=True)) >= 30)


def the_paper():
    narrow = {"problems": "SMMOP1", "dims": 100, "store": "runs"}
    table = mr.compare(["SparseEA", "MP-MMEA"], sets=4, runs=5, metric="igdx_true", **narrow)
    cells("shipped", table, "algorithm runs mean sign")
    table = mr.table(1, algorithms="MP-MMEA", with_="SparseEA", runs=5, workers=1, **narrow)
    cells("table", table, "metric problem D np algorithm runs mean published_mean")
    saved = written(table.save(folder="out"), "table1.md table1.csv table1.tex")
    show("table", saved, "tabular" in table.to_latex())
    table = mr.table(number="1", algorithms="MP-MMEA", metric="igd", runs=5, check=False, **narrow)
    cells("table", table, "metric algorithm mean")
    audit = mr.audit_paper(algorithms=mr.MPMMEA(), **narrow)
    cells("audit", audit, "table problem D np algorithm metric published_mean published_std")
    show("audit", {"verdict", "ratio", "cause", "weak"} <= set(audit.to_pandas()))
    show("audit", hasattr(type(audit), "findings") or bool(audit.findings), callable(audit.save))


def selection():
    X = pd.DataFrame(np.random.RandomState(1).standard_normal((60, 4)), columns=list("pqrs"))
    y = np.arange(60) % 2
    X["r"] += 20 * y
    selector = mr.EquivalentSubsets(
        estimator=GaussianNB(), task="classification", scoring="accuracy", cv=3, max_features=1,
        alpha=0.05, algorithm="Scout", max_evaluations=120, random_state=2,
    )  # fmt: skip
    model = make_pipeline(clone(selector), GaussianNB()).fit(X, y)
    fitted = model[0]
    subsets = [[int(column) for column in each] for each in fitted.subsets_]
    show("selector", *fitted.get_feature_names_out(), subsets, model.score(X, y))
    show("selector", fitted.transform(X).shape, isinstance(fitted.result_, mr.Result))
    show("options", {"held_out", "always", "together"} <= set(selector.get_params()))
    findings = fitted.findings_
    show("findings", findings.task, findings.alpha, *findings.best.names, findings.best.cv_error)
    members = "subsets guessing stand_ins p_guessing verdict error compared_by complete"
    show("findings", all(hasattr(findings, name) for name in members.split()))
    problem = mr.FeatureSelection(X, 2 * X["q"], task="regression")
    result = mr.minimize(problem, mr.Scout(), max_evaluations=120)
    show("regression", problem.task, "q" in problem.findings(result).best.names)


def commands():
    for name, flags in FLAGS.items():  # an unknown flag is refused before the help is shown
        given = " ".join(f"--{flag} 1" for flag in flags.split())
        show("flags", name, command(f"{name} {given} --help")[0])
    show("flags", "unknown", command("run --unknown 1 --help")[0])
    run = "run MP-MMEA MMF4 --pop 24 --evals 240"
    show("run", command(f"{run} --out first.npz")[0])
    status, out = command(f"{run} --start first.npz --seed 2 --reference-point 2,2 --json")
    show("run", status, *map(json.loads(out).get, ("problem", "D", "evaluations", "igdx", "hv")))


with (
    tempfile.TemporaryDirectory() as folder,
    contextlib.chdir(folder),
    warnings.catch_warnings(action="ignore"),
):
    benchmarks()
    revisions()
    ask_and_tell()
    starts()
    comparisons()
    the_paper()
    selection()
    commands()
