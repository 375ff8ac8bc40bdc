"""What release b732fda was asked for, in this folder. Nothing that it wrote here may change."""

import contextlib
import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np

import masr_repro as mr

SIZES = {"pop_size": 24, "max_evaluations": 192}
SMMOP = {"problems": "SMMOP1", "dims": 20, "sets": 2, "metric": "igd"}
#: Algorithms and a problem, by the file in `results` that keeps their table. A name in lower case,
#: or of a class, stands for that object of the notebook.
COMPARISONS = {
    "class": (["Sampler"], "SMMOP1"),
    "subclass": (["Renamed", "Hasty"], "SMMOP1"),
    "wrapper": (["wrapper"], "SMMOP1"),
    "function": (["Sampler", "MP-MMEA"], "function"),
    "mixed": (["MP-MMEA"], "mixed"),
    "problem_class": (["MP-MMEA"], "Slope"),
    "features": (["MP-MMEA"], "features"),
    "estimator": (["MP-MMEA"], "estimator"),
    "regression": (["MP-MMEA"], "regression"),
    "instances": (["MP-MMEA"], "instances"),
    "nodes": (["MP-MMEA"], "nodes"),
    "communities": (["MP-MMEA"], "communities"),
    "benchmark": (["MP-MMEA"], "benchmark"),
    "file": (["walker.py:Walker", "walker.py:Heir"], "walker.py:problem"),
    "safe": (["MASR-MMEA-safe", "MASR-MMEA-safe period=3"], "SMMOP1"),
}
#: What was asked for, and its revision then. These runs outlive a new revision as NAME@REVISION.
REVISED = {"MASR-MMEA": 4, "MASR-MMEA acc=0.2": 4, "Tuned": 4, "Scout": 2}
ABLATIONS = "MASR-MMEA-1", "MASR-MMEA-2", "MASR-MMEA-3"
CHECKPOINTED = "MASR-MMEA", *ABLATIONS, "MASR-MMEA-safe", "MP-MMEA", "Scout"
STUDIES = "Scout", "MASR-MMEA", "MP-MMEA"
SPACES = {
    "real": {"lower": 0, "upper": 1, "dim": 5},
    "mixed": {
        "lower": [0, 0, 0, -1, 0],
        "upper": [1, 4, 1, 2, 1],
        "kinds": ["real", "integer", "binary", "real", "binary"],
    },
}
ENDINGS = "npz", "mat", "csv"


def notebook():
    """Run the notebook's cells, and return what they define."""
    names = {"__name__": "__main__"}
    exec(Path("notebook.py").read_text("utf-8"), names)
    return names | {"wrapper": names["Wrapper"](inner=names["mr"].MPMMEA())}


def compare(algorithms, problem="SMMOP1"):
    """Return the table of two runs with their traces, and compute any that the store lacks."""
    names = notebook()
    own = {"problems": names.get(problem, problem), "reference_point": [9, 9]}
    if problem == "walker.py:problem":
        own["reference_point"] = [9, -9]
    columns = [names.get(each, each) for each in algorithms]
    options = SIZES | (SMMOP if problem == "SMMOP1" else own)
    return mr.compare(columns, runs=2, convergence=True, store="runs", workers=1, **options)


def objectives(x):
    g = 1 + np.abs(x[:, 1:] - np.eye(4)[2]).sum(axis=1)
    return np.c_[g * x[:, 0], g * (1 - x[:, 0])].round(3)


def constraints(x):
    return x[:, 1:2] - 2


def checkpointed(algorithm, space, path, fail_after=np.inf):
    """Return a run's result, and the solutions that its function was given."""
    seen = []

    def steps(x):
        if len(seen) > fail_after:
            raise ConnectionError("down")
        seen.extend(x.tolist())
        return objectives(x)

    limits = {"constraints": constraints} if space == "mixed" else {}
    problem = mr.Problem.from_function(steps, **SPACES[space], **limits)
    return mr.minimize(problem, algorithm, checkpoint=path, **SIZES), seen


def study(algorithm):
    path = f"studies/{algorithm}.study"
    return mr.Optimizer(algorithm, objectives=2, checkpoint=path, **SPACES["mixed"], **SIZES)


def tell(optimizer, decs):
    optimizer.tell(objectives(decs), constraints(decs))


def summary(held):
    """Describe a result, or all that a checkpoint holds."""
    sums = [round(float(array.sum()), 7) for array in (held.decs, held.objs, held.cons)]
    return {"rows": len(held.decs), "sums": sums}


def end(result):
    return summary(result) | {"evaluations": result.evaluations}


def started(ending):
    """Return a run from a result file that has more solutions than its population."""
    problem = mr.Problem.from_function(
        lambda x: np.c_[x[:, 0] + x[:, 1:].sum(axis=1), x[:, 0] - x[:, 3]],
        lower=0,
        upper=[1, 4, 1, 1],
        kinds=["real", "integer", "binary", "real"],
        maximize=[False, True],
        constraints=lambda x: x[:, 1:2] - 3,
    )
    path = f"results/result.{ending}"
    return mr.minimize(problem, "MP-MMEA", start=path, pop_size=12, max_evaluations=12)


def command(text):
    subprocess.run([sys.executable, "-m", "masr_repro", *text.split()], check=True)


def record_store():
    for name, request in COMPARISONS.items():
        compare(*request).save("out")
        Path("out", "comparison.csv").rename(f"results/{name}.csv")
    command("import scores.txt --store runs")
    return {name: compare([name]).to_pandas()["mean"].item() for name in REVISED}


def record_checkpoint(name, space):
    path = f"checkpoints/{name}.{space}"
    result, _ = checkpointed(name, space, f"{path}.finished")
    with contextlib.suppress(mr.InputError):
        checkpointed(name, space, f"{path}.cut", fail_after=110)
    held = {state: summary(mr.read_checkpoint(f"{path}.{state}")) for state in ("finished", "cut")}
    return held | {"end": end(result)}


def record_study(name):
    path = Path(f"studies/{name}.study")
    with study(name) as optimizer:
        for _ in range(3):
            tell(optimizer, optimizer.ask())
        waiting = optimizer.ask()
    held, content = summary(mr.read_checkpoint(path)), path.read_bytes()
    with study(name) as optimizer:
        while not optimizer.done:
            tell(optimizer, optimizer.ask())
        result = optimizer.result
    path.write_bytes(content)
    return {"held": held, "waiting": waiting.tolist(), "end": end(result)}


def record():
    for folder in ("results", "checkpoints", "studies"):
        Path(folder).mkdir()
    for ending in ENDINGS:
        command(f"run MP-MMEA walker.py:problem --pop 24 --evals 96 --out results/result.{ending}")
    recorded = {
        "python": list(sys.version_info[:2]),
        "scikit-learn": version("scikit-learn"),
        "means": record_store(),
        "checkpoints": {f"{n}.{s}": record_checkpoint(n, s) for n in CHECKPOINTED for s in SPACES},
        "studies": {name: record_study(name) for name in STUDIES},
        "starts": {ending: end(started(ending)) for ending in ENDINGS},
    }
    Path("recorded.json").write_text(json.dumps(recorded, indent=1) + "\n")


if __name__ == "__main__":
    record()
