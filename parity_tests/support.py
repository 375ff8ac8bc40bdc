"""Inputs and assertions that the cases share. Inputs use no maths library, so they are the same
on every platform."""

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.core.bits import pack, unpack
from masr_repro.core.population import Batch, Ranked
from masr_repro.solve.driver import prepare, search

from . import networks, replay, report

#: Step-level floats agree to this, relative or absolute.
TOLERANCE = 1e-12


def close(ours, theirs, tolerance=TOLERANCE):
    theirs = np.asarray(theirs, float)
    assert np.size(ours) == theirs.size
    np.testing.assert_allclose(np.reshape(ours, theirs.shape), theirs, tolerance, tolerance)
    if not np.array_equal(np.reshape(ours, theirs.shape), theirs, equal_nan=True):
        report.note_rounding()


def same(ours, theirs):
    theirs = np.asarray(theirs, float)
    assert np.size(ours) == theirs.size
    np.testing.assert_array_equal(np.reshape(ours, theirs.shape), theirs)


def same_draws(stream, expected):
    assert stream.number() == expected["next_rand"].item(), "the number of draws differs"


def smmop(number=1, dim=20, sets=4, objectives=2, theta=0.1, pop=10, budget=1000):
    """Describe a problem to the drivers."""
    sizes = {"M": objectives, "D": dim, "N": pop, "maxFE": budget}
    return {"problem": f"SMMOP{number}", "problem_parameters": [theta, sets], **sizes}


def mixed(dim=12, pop=10, budget=1000, *, binary=True):
    described = {"problem": "ParityMixed", "problem_parameters": [2 + binary]}
    return smmop(dim=dim, pop=pop, budget=budget) | described


def network(kind, pop=10, budget=1000):
    """Describe critical nodes (CN) or community detection (CD) on a generated graph."""
    described = {"problem": f"Sparse_{kind}", "problem_parameters": [1]}
    return smmop(pop=pop, budget=budget) | described | {"adjacency": networks.generated()}


def real_world(name, pop=10, budget=1000):
    number = int(name[2]) + (2 if name.startswith("CD") else 0)  # CD1 is PlatEMO's third data set
    described = {"problem": f"Sparse_{name[:2]}", "problem_parameters": [number], "instance": name}
    return smmop(pop=pop, budget=budget) | described


def problem_of(case, paper_problem=None):
    if "instance" in case.request:
        return paper_problem(case.instance)
    if "adjacency" in case.request:
        kinds = {"Sparse_CN": mr.CriticalNodes, "Sparse_CD": mr.CommunityDetection}
        return kinds[case.problem](case.adjacency)
    if case.problem == "ParityMixed":
        weights, (count,) = np.arange(1, case.D + 1), case.problem_parameters

        def total(terms):
            return terms.cumsum(axis=1)[:, -1]

        return mr.Problem.from_function(
            lambda x: np.c_[total((x - 1) * (x - 1) / weights), total(np.abs(x) * weights)],
            constraints=lambda x: np.c_[0.5 - total(x), x[:, 0] - 1.5],
            lower=np.r_[-5 if count == 2 else -2, np.full(case.D - 1, -2)],
            upper=3,
            kinds=[("real", "integer", "binary")[j % count] for j in range(case.D)],
        )
    theta, sets = case.problem_parameters
    return mr.SMMOP(int(case.problem[-1]), dim=case.D, sets=sets, objectives=case.M, theta=theta)


def run_of(case):
    run = prepare(problem_of(case), mr.SparseEA(), case.N, case.maxFE, case.seed)
    run.evaluations = case.request.get("FE", 0)
    return run


def sample(seed, size, dim=20, objectives=2, levels=0, density=0.3):
    """Make up a population. With `levels`, objectives are coarse, so that they tie and repeat."""
    random = np.random.RandomState(seed)
    reals = 3 * random.random_sample((size, dim)) - 1
    reals[:, 0] = random.random_sample(size)
    masks = random.random_sample((size, dim)) < density
    if size > 4:
        masks[1], masks[2], masks[3] = False, True, masks[0]
    objs = random.random_sample((size, objectives))
    objs[:, -1] = (objs[:, -1] / 4 + 1 - objs[:, 0]) / 1.25
    return {
        "reals": reals,
        "masks": masks,
        "decs": reals * masks,
        "objs": np.floor(objs * levels) / levels if levels else objs,
        "fronts": np.r_[1, 1 + (random.random_sample(size - 1) < 0.4)],
        "crowding": random.random_sample(size),
        "guide": np.floor(random.random_sample(dim) * 6) / 5,
    }


def batch_of(case, rows=slice(None)):
    objs = case.objs[rows]
    return Batch(case.reals[rows], pack(case.masks[rows]), objs, np.empty((len(objs), 0)))


def ranked_of(case, rows=slice(None)):
    return Ranked(*batch_of(case, rows), case.fronts[rows], case.crowding[rows])


def same_survivors(ranked, expected):
    same(ranked.reals, expected["reals"])
    same(unpack(ranked.masks, ranked.reals.shape[1]), expected["masks"])
    same(ranked.fronts, expected["fronts"])
    close(ranked.crowding, expected["crowding"])


def traced_run(case, algorithm, problem, following=None):
    """Run a case. Return the result, the trace that `drive_run.m` would make, and the stream.

    With a reply to follow, each generation starts from the original's solutions.
    """
    run, trace = prepare(problem, algorithm, case.N, case.maxFE, case.seed), []
    if following:
        replay.follow(run, following)

    def note(generation):
        pieces = (generation.objs.ravel("F") + 0.0).view(np.uint16).astype(np.int64)
        checksum = int(pieces @ np.arange(1, len(pieces) + 1))
        trace.append((generation.evaluations, len(generation.objs), checksum))

    return search(problem, algorithm, run, note), trace, run.stream


def first_difference(trace, expected):
    """Describe the first generation in which two traces differ, or return None."""
    theirs = [tuple(int(value) for value in row) for row in expected["trace"]]
    for generation in range(max(len(trace), len(theirs))):
        ours, other = trace[generation : generation + 1], theirs[generation : generation + 1]
        if ours != other:
            return (
                f"generation {generation} is the first that differs: (evaluations, size, checksum) "
                f"is {ours} here and {other} in the original"
            )
    return None


def check_whole_run(oracle, case, algorithm, paper_problem=None):
    """The same seed gives the same generations, final population and next number.

    That is bit for bit, or where the source rounds otherwise, step by step within rounding.
    """
    expected, problem = oracle(case), problem_of(case, paper_problem)
    try:
        compare_run(case, algorithm, problem, expected, follow=False)
    except AssertionError:
        if oracle.must_be_exact(case):
            raise
    else:
        return
    if "record_objs" not in expected:
        pytest.skip("this platform rounds otherwise, and the fixtures hold no steps of this run")
    compare_run(case, algorithm, problem, expected, follow=True)
    report.note_rounding()


def compare_run(case, algorithm, problem, expected, *, follow):
    result, trace, stream = traced_run(case, algorithm, problem, expected if follow else None)
    assert not (difference := first_difference(trace, expected)), difference
    close(result.decs, expected["decs"], replay.TOLERANCE if follow else 0)
    same(result.objs, expected["objs"])
    same_draws(stream, expected)


def whole_runs(suite, algorithm, count, *, seed, pops=(11, 45), generations=(20, 60), extra=()):
    """Add runs on mixed problems and odd sizes, drawn from a seed, and then the `extra` ones."""
    random, problems = np.random.RandomState(seed), []
    for k in range(count):
        dim, pop, sets = random.randint(13, 72), random.randint(*pops), random.randint(2, 7)
        probes = 5 * dim if algorithm in ("HHCMMEA", "SparseEA", "MSKEA") else 0
        budget = probes + pop * random.randint(*generations) + random.randint(pop)
        problems.append(smmop(k % 8 + 1, dim, sets, 3 if k % 5 == 3 else 2, 0.1, pop, budget))
    return [
        suite.case(
            f"run{k}-{problem.get('instance', problem['problem'])}-N{problem['N']}",
            "run",
            seed=seed + k,
            **{"algorithm": algorithm, "parameters": [], "record": 1, **problem},
        )
        for k, problem in enumerate([*problems, *extra])
    ]
