"""With NUMBA_DISABLE_JIT=1 the kernels are plain Python, for a debugger, and give the same runs."""

import hashlib
import json
import os
import subprocess
import sys

import numpy as np

import masr_repro as mr
from masr_repro.registry import ALGORITHMS, load_algorithm


def digests():
    ring = np.roll(np.eye(12), 1, axis=0)
    features = np.random.RandomState(1).standard_normal((20, 3))
    binary = [
        mr.CriticalNodes(ring),
        mr.CommunityDetection(ring),
        mr.InstanceSelection(features, features.sum(axis=1) > 0),
    ]
    cases = [(name, mr.SMMOP(1 + k % 8, dim=20)) for k, name in enumerate(ALGORITHMS)]
    cases += [("MASR-MMEA", problem) for problem in binary]
    found = {}
    for name, problem in cases:
        algorithm = load_algorithm(name)
        budget = algorithm.start_cost(problem.space, 24) + 400
        result = mr.minimize(problem, algorithm, pop_size=24, max_evaluations=budget, seed=1)
        values = np.c_[result.decs, result.objs] + 0.0
        found[f"{name} on {problem.name}"] = hashlib.sha256(values.tobytes()).hexdigest()
    return found


def test_every_algorithm_gives_the_same_run_without_the_compiler(oracle):
    oracle.require_same_maths()
    plain = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", __file__],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert plain.returncode == 0, plain.stderr
    assert json.loads(plain.stdout) == digests()


if __name__ == "__main__":
    print(json.dumps(digests()))
