"""MASR-MMEA against our own MATLAB files in `reference/matlab`. They are not the authors' code."""

import numpy as np

from masr_repro.algorithms.masr import algorithm4_mlp
from masr_repro.algorithms.masr.algorithm2_dual_operator import dual_operator
from masr_repro.algorithms.masr.algorithm3_affinity import pair_by_affinity
from masr_repro.algorithms.masr.algorithm4_mlp import gdv_operator, training_pairs
from masr_repro.algorithms.masr.algorithm5_redistribution import redistribute
from masr_repro.algorithms.masr.algorithm6_fuzzy import fuzzify
from masr_repro.algorithms.operators.sparse_steps import survive_by
from masr_repro.algorithms.operators.steps import packed_steps
from masr_repro.algorithms.operators.subpopulations import Subpopulation
from masr_repro.core.bits import pack, unpack
from masr_repro.core.variation import computed
from masr_repro.registry import load_algorithm

from . import support as s
from .oracle import Suite, cases

SUITE = Suite("masr_mmea", "MASR-MMEA")
VARIANTS = [f"MASR-MMEA{suffix}" for suffix in ("", "-1", "-2", "-3", "-safe")]


def step(name, call, inputs, outputs, size=23, dim=20, variant=0, sample=(), **more):
    data = s.sample(size + dim, size, dim, **dict(sample))
    pool = np.random.RandomState(size).randint(size, size=2 * size) + 1
    values = {**data, **s.smmop(dim=dim), "pool": pool, "parameters": [0.8, 0.4, 10, variant]}
    return SUITE.step(name, call, inputs, outputs, **(values | more))


def algorithm_of(case):
    rate, acc, period, variant = case.parameters
    return load_algorithm(VARIANTS[variant]).with_settings(
        {"rate": rate, "acc": acc, "period": period}
    )


def group_of(case):
    return Subpopulation(s.ranked_of(case), case.guide)


@cases(
    step(
        f"dual-ND{nd}-at{spent}",
        "masrDualOperator",
        "Problem reals masks nd guide pool acc Settings",
        "reals masks acc",
        size=20,
        nd=nd,
        acc=0.4,
        FE=spent,
    )
    for nd, spent in [(0.25, 100), (0.55, 603), (0.6, 300), (0.25, 800)]
)
def test_algorithm2(oracle, case):
    expected, run, group, reading = oracle(case), s.run_of(case), group_of(case), algorithm_of(case)
    reals, masks, acc = dual_operator(
        run, group, case.pool - 1, case.nd, case.acc, packed_steps(reading)
    )
    s.close(computed(reals), expected["reals"])
    s.same(unpack(masks, case.D), expected["masks"])
    s.close(acc, expected["acc"])
    s.same_draws(run.stream, expected)


def affinity(size, dim, variant):
    name, signature = f"affinity-n{size}-D{dim}-{variant}", ("reals masks Settings", "reals masks")
    case = step(name, "masrAffinity", *signature, size, dim, variant)
    case.reals[:, 2:5] = [-0.4, 0.3, 1.7]  # constant columns
    if size > 2 and variant == 0:
        case.reals[1], case.reals[2] = 0.3, 1.7  # constant rows
    return case


@cases(affinity(*sizes) for sizes in [(13, 41, 0), (37, 11, 0), (13, 41, 4), (1, 9, 0), (2, 9, 0)])
def test_algorithm3(oracle, case):
    run = s.run_of(case)
    reals, masks = pair_by_affinity(run, case.reals, pack(case.masks), algorithm_of(case))
    s.close(reals, oracle(case)["reals"])
    s.same(unpack(masks, case.D), oracle(case)["masks"])
    s.same_draws(run.stream, oracle(case))


@cases(
    step(
        f"mlp-n{size}-{variant}",
        "masrMLP",
        "Problem reals masks objs fronts crowding guide pool Settings",
        "reals masks first second",
        size,
        variant=variant,
        sample={"levels": levels},
    )
    for size, variant, levels in [(23, 0, 0), (18, 4, 3), (1, 0, 0)]
)
def test_algorithm4(oracle, case):
    expected, run, reading = oracle(case), s.run_of(case), algorithm_of(case)
    reals, masks, _ = gdv_operator(run, group_of(case), case.pool - 1, packed_steps(reading))
    s.close(computed(reals), expected["reals"])
    s.same(unpack(masks, case.D), expected["masks"])
    s.same_draws(run.stream, expected)
    if reading.name == "MASR-MMEA":
        space = run.space
        seen = (case.reals * case.masks - space.lower) / (space.upper - space.lower)
        inputs, targets = (seen[rows] for rows in training_pairs(s.ranked_of(case)))
        start, rate = algorithm4_mlp.random_network(case.stream(), case.D), 0.5 * len(inputs)
        trained = algorithm4_mlp.trained(start, inputs, targets, 1, rate)
        s.close(trained.first, expected["first"], 1e-9)
        s.close(trained.second, expected["second"], 1e-9)


@cases(
    step(
        f"redistribution-at{spent}-{density}-{variant}",
        "masrRedistribution",
        "Problem masks guide pool Settings",
        "masks",
        size=45,
        dim=dim,
        variant=variant,
        sample={"density": density},
        FE=spent,
    )
    for spent, dim, density in [(90, 67, 0.2), (650, 67, 0.3), (690, 11, 0.9), (600, 20, 0.0)]
    for variant in (0, 4)
)
def test_algorithm5(oracle, case):
    run = s.run_of(case)
    masks = redistribute(run, pack(case.masks), case.guide, case.pool - 1, algorithm_of(case))
    s.same(unpack(masks, case.D), oracle(case)["masks"])
    s.same_draws(run.stream, oracle(case))


@cases(
    step(
        f"fuzzy-ND{nd}-at{spent}-{density}-{variant}",
        "masrFuzzy",
        "Problem reals masks nd acc Settings",
        "reals acc",
        size=4,
        variant=variant,
        sample={"density": density},
        N=pop_size,
        nd=nd,
        acc=acc,
        FE=spent,
    )
    for pop_size, nd, acc, spent, density in [
        (10, 0.2, 0.4, 100, 0.1),
        (16, 0.55, 0.8, 333, 0.3),
        (8, 0.55, 0.4, 333, 0.4),
        (16, 0.55, 0.4, 500, 0.8),
        (44, 0.55, 0.1, 750, 0.0),
        (80, 0.55, 0.4, 750, 0.3),
    ]
    for variant in (0, 4)
)
def test_algorithm6(oracle, case):
    run, sparsity = s.run_of(case), case.masks.sum() / len(case.masks)
    reals, acc = fuzzify(run, case.reals, sparsity, case.nd, case.acc, algorithm_of(case))
    s.close(reals, oracle(case)["reals"])
    s.close(acc, oracle(case)["acc"])


def selection(places, levels, penalised, variant=0):
    inputs = "Settings Population reals masks places" + " overlap" * penalised
    name, outputs = f"selection-{places}-{variant}", "decs reals masks fronts crowding"
    more = {"variant": variant, "sample": {"levels": levels}, "places": places}
    case = step(name, "masrSparseSelection", inputs, outputs, 61, **more)
    case.request["overlap"] = (case.masks & case.masks[0]).sum(axis=1)[:, None]
    return case


@cases(
    [
        selection(11, 0, False),
        selection(23, 0, True),
        selection(17, 9, True),
        selection(55, 4, False),
        *(selection(places, 0, True, 4) for places in (11, 23)),
    ]
)
def test_sparse_selection(oracle, case):
    avoid = pack(case.masks[0]) if "overlap" in case.inputs else None
    select = packed_steps(algorithm_of(case)).select_sparsely
    kept = survive_by(select, s.run_of(case), [s.batch_of(case)], case.places, avoid)
    s.same_survivors(kept, oracle(case))


def run_case(problem, variant, period=10):
    return problem | {"parameters": [0.8, 0.4, period, variant]}


@cases(
    s.whole_runs(
        SUITE,
        "MASRMMEA",
        0,
        seed=800,
        extra=[
            *(run_case(s.smmop(n + 1, 31, 3, pop=33, budget=1500), n) for n in range(5)),
            run_case(s.smmop(6, 14, 2, 3, pop=45, budget=1800), 0, period=3),
            run_case(s.network("CN", 15, 450), 0),
            run_case(s.mixed(22, 21, 800), 4),
        ],
    )
)
def test_algorithm1_over_a_whole_run(oracle, case, paper_problem):
    s.check_whole_run(oracle, case, algorithm_of(case), paper_problem)
