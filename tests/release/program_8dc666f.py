"""A program written against release 8dc666f, which uses what that release added to its reference.

`printed_8dc666f.txt` is what it printed with that release. Neither file may change. Of Scout,
MASR-MMEA, `result.sets` and feature selection it prints only what holds for every revision.
"""

import contextlib
import csv
import io
import json
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from sklearn.naive_bayes import GaussianNB

import masr_repro as mr
from masr_repro.cli import main

SMALL = {"pop_size": 24, "max_evaluations": 480, "seed": 3}
MINE = """
import masr_repro as mr
problem = mr.Problem.from_function(
    lambda x: (x[0] + sum(x[1:]), 1 - x[0] + sum(x[1:])), lower=0, upper=1, dim=6,
    vectorized=False, name="ramp",
)
"""


def show(label, *values):
    print(label, *(np.round(v, 7).tolist() if isinstance(v, np.ndarray) else v for v in values))


def sound(label, result):
    """Show that a result is whole, without showing what was found."""
    problem, decs = result.problem, result.decs
    inside = bool(((problem.lower <= decs) & (decs <= problem.upper)).all())
    show(label, result.algorithm.name, 0 < len(decs) <= 24, decs.shape[1], inside, result.failures)
    for each in result.sets:
        assert len(each.names) == len(each.variables)


def command(text, *more):
    out = io.StringIO()
    with contextlib.redirect_stdout(out):
        status = main([*text.split(), *more])
    return status, out.getvalue()


def cells(*headings):
    with Path("out", "comparison.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            show(" ", *(rounded(row[heading]) for heading in headings))


def rounded(text):
    try:
        return f"{float(text):.6g}"
    except ValueError:
        return text or "."


def ramp(x):
    return x[0] + x[1:].sum(), 1 - x[0] + x[1:].sum()


def own(function):
    return mr.Problem.from_function(function, lower=0, upper=1, dim=6, vectorized=False)


def algorithms_and_metrics():
    smmop = mr.SMMOP(3, dim=20, sets=2)
    for algorithm in (mr.ACMMEA(), mr.MMEAARM()):
        result = mr.minimize(smmop, algorithm, **SMALL)
        show(result.algorithm.name, result.evaluations, result.objs.sum(axis=0))
    planted = mr.Planted("Unequal", dim=40, sets=2)
    show(planted.name, planted.dim, planted.evaluate(np.full((1, 40), 0.25)))
    result = mr.minimize(planted, mr.Scout(), **SMALL)
    sound("planted", result)
    show("scout", result.evaluations <= 480, {"igd", "igdx", "sets_found"} <= set(result.metrics))
    assert np.allclose(result.objs, planted.evaluate(result.decs))
    settings = {"gdv_steers": "guide", "excess": "any"}
    sound("settings", mr.minimize(smmop, mr.MASRMMEA(**settings), **SMALL))
    result = mr.minimize(smmop, mr.MASRMMEASafe(**settings), **SMALL)
    show("safe", result.evaluations, result.objs.sum(axis=0))
    front, points = [[1, 3], [2, 1]], [[1, 2], [2, 1]]
    scores = mr.hv(objs=front, reference_point=[3, 4]), mr.igd(objs=front, reference=points)
    show("metrics", *scores, mr.igdx(decs=front, reference=points))


def long_runs():
    calls = []

    def fragile(x):
        calls.append(x)
        if len(calls) == 300:
            raise ConnectionError("down")
        return ramp(x)

    alone = mr.minimize(own(ramp), "MP-MMEA", **SMALL)
    try:
        mr.minimize(own(fragile), "MP-MMEA", checkpoint="run", on_failure="raise", **SMALL)
    except mr.InputError as error:
        show("broken", error.result.stopped, error.result.decs.shape)
    resumed = mr.minimize(own(fragile), "MP-MMEA", checkpoint=Path("run"), **SMALL)
    show("resumed", np.array_equal(resumed.decs, alone.decs), len(calls) < 500)
    with ThreadPoolExecutor(2) as threads:
        spread = mr.minimize(own(ramp), "MP-MMEA", workers=threads, **SMALL)
    show("spread", np.array_equal(spread.decs, alone.decs), alone.objs.sum(axis=0))
    holed = own(lambda x: (np.nan, 0) if x[1] > 0.5 else ramp(x))
    result = mr.minimize(holed, "MP-MMEA", on_failure="penalise", **SMALL)
    show("penalised", result.failures, result.objs.sum(axis=0))


def data():
    Path("net.txt").write_text("weight;a;b\n1;x;y\n2;y;z\n3;z;x\n4;z;w\n5;;w\n")
    reading = {"format": "edges", "header": True, "columns": ["a", "b"], "drop_incomplete": True}
    for kind in (mr.CriticalNodes, mr.CommunityDetection):
        read = kind("net.txt", encoding="cp1252", **reading).read
        show("graph", read.path, read.format, read.nodes, read.edges, read.samples, len(read.notes))

    samples = np.random.RandomState(1).standard_normal((48, 4)).round(3)
    labels = np.arange(48) % 2
    samples[:, 2] += 20 * labels
    rows = (f"{'ny'[y]},{','.join(map(str, x))}\n" for x, y in zip(samples, labels, strict=True))
    Path("samples.csv").write_text("kind,p,q,r,s\n" + "".join(rows))
    for kind in (mr.InstanceSelection, mr.FeatureSelection):
        read = kind("samples.csv", label="kind", ignore=["q"]).read
        show("samples", read.format, read.samples, read.features, read.classes, read.label)
    problem = mr.FeatureSelection(
        data=samples, labels=labels, classifier=GaussianNB(), folds=3, held_out=0.25, split_seed=2,
        feature_names=list("pqrs"), name="four",
    )  # fmt: skip
    errors = problem.held_out_error(["r"]), problem.held_out_error(features=[2])
    show(problem.name, problem.variable_names, len(problem.held_out_rows), *map(float, errors))
    show("values", problem.evaluate(np.eye(4)[[2]]))
    result = mr.minimize(mr.FeatureSelection(samples, labels), pop_size=24, max_evaluations=120)
    sound("features", result)
    show("found", (2,) in [each.variables for each in result.sets])

    status, out = command(
        "run MP-MMEA FS --data samples.csv --format csv --header --label kind --columns p,q,r "
        "--ignore q --drop-incomplete --pop 24 --evals 120 --json"
    )
    report = json.loads(out)
    keys = "path", "format", "nodes", "edges", "samples", "features", "classes", "label"
    show("run", status, report["failures"], *map(report["read"].get, keys))
    show("keys", {"names", "cv_error", "held_out_error"} <= set(report["sets"][0]))


def commands():
    Path("mine.py").write_text(MINE)
    Path("front.csv").write_text("f1,f2\n0,1\n0.5,0.5\n1,0\n")
    sizes, places = "--pop 24 --evals 240", "--store runs --out out"
    text = f"run MP-MMEA mine.py:problem {sizes} --checkpoint kept --on-failure penalise --jobs 1"
    show("run", command(text)[0], Path("kept").is_file(), command("list MASR-MMEA")[0])
    both = f"compare MP-MMEA SparseEA --problems mine.py:problem {sizes} {places}"
    for options in (
        "--runs 2 --jobs 1 --reference-point 2,2 --convergence curves.svg",
        "--reference-front front.csv --statistic median --holm --effect-size",
    ):
        show("compare", command(f"{both} {options}")[0])
        cells("problem", "algorithm", "N", "max_evaluations", "runs", "mean", "median", "holm_p")
    text = f"compare LMMODE --set cr=0.2,0.4 --problems SMMOP1 --dims 20 --sets 2 {sizes} {places}"
    show("set", command(f"{text} --runs 1 --jobs 1 --metric igd")[0])
    cells("algorithm", "runs", "mean")

    lines = (f"P{p},{r},{p + r / 9},{p + 1 + r / 7}\n" for p in (1, 2) for r in range(1, 6))
    Path("wide.csv").write_text("problem,run,Low,High\n" + "".join(lines))
    Path("long.csv").write_text("algorithm,problem,metric,value\nLow,P3,GD,1\nHigh,P3,GD,2\n")
    for text in ("wide.csv --metric profit:max --pop 10 --evals 100", "long.csv"):
        show("import", command(f"import {text} --store runs")[0])
    for options in ("--metric profit --ranks ranks.svg", "--metric GD"):
        show("compare", command(f"compare Low High {options} {places}")[0])
        cells("problem", "algorithm", "runs", "mean", "q1", "q3", "sign", "best", "effect_size")
    show("pictures", Path("curves.svg").is_file(), Path("ranks.svg").is_file())


with (
    tempfile.TemporaryDirectory() as folder,
    contextlib.chdir(folder),
    warnings.catch_warnings(action="ignore"),
):
    algorithms_and_metrics()
    long_runs()
    data()
    commands()
