"""What release 8dc666f was asked for, in this folder. Nothing that it wrote here may change."""

import contextlib
import json
from pathlib import Path

import numpy as np

import masr_repro as mr
from masr_repro.cli import main

SIZES = "--pop 24 --evals 240"
SMMOP = "--problems SMMOP1 --dims 20 --sets 2"
#: The arguments of `compare`, by the file in `results` that keeps its table.
COMPARISONS = {
    "own": "mine.py:Sampler MP-MMEA --problems mine.py:problem --reference-point 3,3",
    "layered": "layered.py:Layered MP-MMEA --problems layered.py:problem --reference-point 3,3",
    "graph": "SparseEA --problems CN --data edges.txt --reference-point 1,1",
    "smmop": f"mine.py:Sampler layered.py:Layered MASR-MMEA-safe {SMMOP} --metric igd",
    "settings": f"MASR-MMEA-safe --set period=3 --set gdv_steers=guide {SMMOP} --metric igd",
}
CHECKPOINTED = "MASR-MMEA", "MASR-MMEA-1", "MASR-MMEA-3", "MASR-MMEA-safe", "MP-MMEA", "Scout"


def compare(name):
    return f"compare {COMPARISONS[name]} {SIZES} --runs 2 --jobs 1 --store runs"


def checkpointed(algorithm, path, fail_after=np.inf):
    """Return a run's result, and how many solutions its function was given."""
    seen = []

    def steps(x):
        if len(seen) > fail_after:
            raise ConnectionError("down")
        seen.extend(x)
        g = 1 + np.abs(x[:, 1:] - np.eye(7)[3]).sum(axis=1)
        return np.c_[g * x[:, 0], g * (1 - x[:, 0])].round(3)

    problem = mr.Problem.from_function(steps, lower=0, upper=1, dim=8)
    result = mr.minimize(problem, algorithm, pop_size=24, max_evaluations=300, checkpoint=path)
    return result, len(seen)


def penalised(path):
    """The same for a function of one solution, with a constraint and failures."""
    seen = []

    def holed(x):
        seen.append(x)
        return (np.nan, 0) if x[1] > 0.6 else (round(x.sum(), 3), round(1 - x[0], 3))

    problem = mr.Problem.from_function(
        holed, lower=0, upper=1, dim=4, vectorized=False, constraints=lambda x: [round(x[2] - 0.5)]
    )
    sizes = {"pop_size": 12, "max_evaluations": 48}
    result = mr.minimize(problem, "MP-MMEA", checkpoint=path, on_failure="penalise", **sizes)
    return result, len(seen)


def summary(result):
    sums = [round(float(array.sum()), 7) for array in (result.decs, result.objs, result.cons)]
    return {"evaluations": result.evaluations, "failures": result.failures, "sums": sums}


def record():
    for folder in ("results", "checkpoints"):
        Path(folder).mkdir()
    for name in COMPARISONS:
        assert main(f"{compare(name)} --out out".split()) == 0
        Path("out", "comparison.csv").rename(f"results/{name}.csv")
    for text in (
        f"compare MASR-MMEA Scout {SMMOP} {SIZES} --runs 2 --jobs 1 --store runs --out out "
        "--metric igd --convergence out/curves.svg",
        "import scores.txt --store runs",
        *(
            f"run MP-MMEA mine.py:problem {SIZES} --out results/result.{ending}"
            for ending in ("npz", "mat", "csv")
        ),
    ):
        assert main(text.split()) == 0
    ends = {"penalised": summary(penalised("checkpoints/penalised.finished")[0])}
    for name in CHECKPOINTED:
        ends[name] = summary(checkpointed(name, f"checkpoints/{name}.finished")[0])
        with contextlib.suppress(mr.InputError):
            checkpointed(name, f"checkpoints/{name}.cut", fail_after=180)
    Path("checkpoints/ends.json").write_text(json.dumps(ends, indent=2) + "\n")


if __name__ == "__main__":
    record()
