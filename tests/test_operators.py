"""The public operators, and the steps that a subclass can replace."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

import masr_repro as mr
from masr_repro import operators as op
from masr_repro.algorithms.operators.steps import built_in_steps
from masr_repro.registry import ALGORITHMS, load_algorithm

SMALL = {"pop_size": 12, "max_evaluations": 300, "seed": 1}


def mixed_problem():
    return mr.Problem.from_function(
        lambda x: np.c_[((x - 1) ** 2).sum(axis=1), np.abs(x).sum(axis=1)],
        constraints=lambda x: 0.5 - x.sum(axis=1, keepdims=True),
        lower=0,
        upper=[3, 3, 1] * 3,
        kinds=["real", "integer", "binary"] * 3,
    )


def same_result(a, b):
    return np.array_equal(a.decs, b.decs) and a.evaluations == b.evaluations


def passing_on(base, names):
    """Return a subclass whose steps call the built-in ones, and the steps that were called."""
    called = set()

    def replacement(name):
        def method(self, run, *arguments):
            called.add(name)
            for argument in arguments:
                masks = getattr(argument, "masks", argument)
                assert getattr(masks, "dtype", None) != np.uint64
            return getattr(base, name)(self, run, *arguments)

        return method

    return type("Same", (base,), {name: replacement(name) for name in names}), called


@pytest.mark.parametrize("base", [mr.MPMMEA, mr.SparseEA])
@pytest.mark.parametrize("problem", [mr.SMMOP(4, dim=70), mixed_problem()], ids=["real", "mixed"])
def test_steps_that_call_the_built_in_ones_change_no_bit(base, problem):
    options = {"pop_size": 15, "max_evaluations": 2400, "seed": 2}
    names = set(built_in_steps(base))
    same, called = passing_on(base, names)
    assert same_result(
        mr.minimize(problem, same(), **options), mr.minimize(problem, base(), **options)
    )
    assert called == names >= {"select_parents", "mutate_masks", "vary_reals", "select_survivors"}


@pytest.mark.parametrize("base", [mr.MPMMEA, mr.SparseEA])
def test_a_replaced_step_decides_and_may_spoil_its_arguments(base):
    class Evens(base):
        @functools.wraps(base.mutate_masks)
        def mutate_masks(self, run, masks, guide):
            masks[:, 1::2] = False
            return masks

    class Spoiler(base):
        def vary_reals(self, run, parents, pool):
            reals = super().vary_reals(run, pool=pool, parents=parents)
            parents.reals[:], parents.objs[:], pool[:] = 0, 0, 0
            return reals

    problem = mr.SMMOP(1, dim=10)
    evaluated = []

    def objectives(x):
        evaluated.append(x.copy())
        return problem.evaluate(x)

    mr.minimize(mr.Problem.from_function(objectives, lower=0, upper=1, dim=10), Evens(), **SMALL)
    assert evaluated[-1].any() and not evaluated[-1][:, 1::2].any()  # noqa: PT018
    assert same_result(
        mr.minimize(problem, Spoiler(), **SMALL), mr.minimize(problem, base(), **SMALL)
    )


def test_a_built_in_step_sees_what_was_changed_in_its_population():
    class Dense(mr.SparseEA):
        def cross_masks(self, run, parents, pool, guide):
            assert np.array_equal(parents.decs, parents.reals * parents.masks)
            assert np.array_equal(parents.take([1, 0]).fronts, parents.fronts[[1, 0]])
            parents.masks[:] = True
            masks = super().cross_masks(run, parents, pool, guide)
            assert masks.all()
            return masks

    assert mr.minimize(mr.SMMOP(1, dim=10), Dense(), **SMALL).evaluations >= 300


@pytest.mark.parametrize(
    ("name", "method", "cause"),
    [
        ("mutate_masks", lambda masks, guide: None, r"booleans of shape \(6, 10\), not None"),
        ("mutate_masks", lambda masks, guide: masks[:2], r"not bool of shape \(2, 10\)"),
        ("mutate_masks", lambda masks, guide: masks * guide / 9, "other than 0 and 1"),
        ("cross_masks", lambda parents, pool, guide: parents.masks[pool], r"shape \(12, 10\)"),
        ("vary_reals", lambda parents, pool: parents.reals * np.nan, "must be finite"),
        ("update_guide", lambda members, guide: members.masks, r"shape \(10,\)"),
        ("select_parents", lambda fronts, crowding, count: [0, 6], "from 0 to 5, but holds 6"),
        ("select_parents", lambda fronts, crowding, count: [0, 1, 2], "two parents"),
        ("select_parents", lambda fronts, crowding, count: [0.0, 1.0], "whole numbers"),
        ("select_survivors", lambda each, objs, size: np.arange(size), "rows, fronts, crowding"),
        ("select_survivors", lambda each, objs, size: ([0, 0], [1, 1], [0, 0]), "once"),
        ("select_survivors", lambda each, objs, size: ([0, 1], [0, 1], [0, 0]), "1 for the best"),
    ],
)
def test_a_wrong_result_of_a_step_is_refused_by_name(name, method, cause):
    wrong = type("Wrong", (mr.MPMMEA,), {name: lambda self, run, *rest: method(*rest)})
    with pytest.raises(mr.InputError, match=f"Wrong.{name} returns.*{cause}"):
        mr.minimize(mr.SMMOP(1, dim=10), wrong(), **SMALL)


def test_a_misspelt_step_is_pointed_out():
    with pytest.warns(UserWarning, match="Did you mean mutate_masks") as caught:

        class Misspelt(mr.MPMMEA):
            def mutate_mask(self, run, masks, guide):
                return masks

    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ALGORITHMS)
def test_what_a_built_in_yields_has_the_members_of_a_population(name):
    run = op.make_run(mr.SMMOP(1, dim=10), pop_size=24)
    generations = load_algorithm(name).search(run)
    for population in next(generations), next(generations):
        size, first = len(population), population.take([0])
        assert np.array_equal(first.decs, population.decs[:1])
        assert np.array_equal(population.join(first).objs[size], population.objs[0])
        assert len(first.join(population).cons) == size + 1


class Group(NamedTuple):
    reals: np.ndarray
    masks: np.ndarray
    objs: np.ndarray
    fronts: np.ndarray
    crowding: np.ndarray

    def champion(self):
        return self.masks[self.objs.mean(axis=1).argmin()]


def survivors(parts, size, taken=None):
    reals, masks, objs = (np.vstack([part[k] for part in parts]) for k in range(3))
    judged = objs if taken is None else np.c_[objs, (masks & taken).sum(axis=1)]
    rows, fronts, crowding = op.select(judged, size, distinct=True)
    return Group(reals[rows], masks[rows], objs[rows], fronts, crowding)


@dataclass(frozen=True, kw_only=True)
class PlainMPMMEA(mr.Algorithm):
    """MP-MMEA from the public operators alone, up to its first merge."""

    def search(self, run):
        def evaluated(reals, masks):
            return reals, masks, run.evaluate(reals * masks).objs

        size = run.pop_size
        start = evaluated(op.random_solutions(run, size), op.random_masks(run, size))
        halves = run.stream.permutation(size).reshape(-1, 2).T
        groups = [survivors([[array[rows] for array in start]], size // 2) for rows in halves]
        guides = [op.guiding_vector(group.masks, group.fronts) for group in groups]
        while True:
            taken = None
            means, _ = op.rank_subpopulations([group.objs for group in groups])
            for k in np.argsort(means, kind="stable"):
                group = groups[k]
                guides[k] = op.guiding_vector(group.masks, group.fronts, guides[k])
                pool = op.tournament(run, group.fronts, group.crowding, 2 * len(group.objs))
                masks = op.guided_crossover(run, group.masks, pool, guides[k])
                masks = op.guided_mutation(run, masks, guides[k])
                reals = op.polynomial_mutation(run, op.sbx(run, group.reals, pool))
                groups[k] = survivors([group, evaluated(reals, masks)], size // len(groups), taken)
                taken = groups[k].champion() | (False if taken is None else taken)
            if math.ceil(run.evaluations / size) % 50 == 0:
                assert op.most_similar([group.champion() for group in groups]) is None
                if (op.rank_subpopulations([group.objs for group in groups])[1] == 1).all():
                    places = size // (len(groups) + 1)
                    groups = [survivors([group], places) for group in groups]
                    reals = op.random_solutions(run, places)
                    masks = op.random_masks(run, places, sum(guides))
                    groups.append(survivors([evaluated(reals, masks)], places))
                    guides.append(op.guiding_vector(groups[-1].masks, groups[-1].fronts))
            reals, masks, objs = (np.vstack([group[k] for group in groups]) for k in range(3))
            yield mr.Population(reals * masks, objs, np.empty((len(objs), 0)))


def test_the_public_operators_make_mp_mmea_bit_for_bit():
    problem, options = mr.SMMOP(1, dim=70), {"pop_size": 40, "max_evaluations": 3000, "seed": 1}
    plain = mr.minimize(problem, PlainMPMMEA(), **options)
    assert same_result(plain, mr.minimize(problem, mr.MPMMEA(), **options))
    assert len(plain.objs) == 39  # three subpopulations, so it has divided


def test_operators_take_any_layout_and_leave_their_arguments():
    run = op.make_run(mr.SMMOP(1, dim=5))
    reals, masks = np.asfortranarray(op.random_solutions(run, 8)), op.random_masks(run, 8)
    before = reals.copy(), masks.copy()
    op.polynomial_mutation(run, reals)
    op.guided_mutation(run, masks, np.arange(5))
    assert np.array_equal(reals, before[0])
    assert np.array_equal(masks, before[1])
    assert op.non_dominated_sort([[1, 1], [2, 2], [0, 0]], [[0], [0], [1]]).tolist() == [1, 2, 3]
    assert op.crowding_distance([[0], [1], [2], [5]], [7, 7, 7, 10**9])[1] == 1
    assert len(op.non_dominated_sort(np.empty((0, 2)))) == len(op.select(np.empty((0, 2)), 3)[0])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda run: op.non_dominated_sort([1, 2]), r"objs must be numbers of shape \(any, any\)"),
        (lambda run: op.non_dominated_sort([[1, 2], [3]]), "objs must be numbers"),
        (lambda run: op.select([[1, np.nan]], 1), "objs must be finite"),
        (lambda run: op.select([[1, 2]], 1, cons=[[0], [0]]), r"cons must be .*\(1, any\)"),
        (lambda run: op.tournament(run, [0, 1], [1, 1], 2), "1 for the best front"),
        (lambda run: op.tournament(run, [1, 1], [1], 2), "crowding must be"),
        (lambda run: op.sbx(run, np.ones((2, 5)), [0, 2]), "from 0 to 1"),
        (lambda run: op.sbx(run, np.ones((2, 4)), [0, 1]), r"shape \(any, 5\)"),
        (lambda run: op.guided_mutation(run, np.ones((2, 5)), [1]), "guide must be"),
        (lambda run: op.rank_subpopulations([[[1, 2]], [[1]]]), r"objs\[1\]"),
        (lambda run: op.make_run("SMMOP1"), "takes a Problem"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(mr.InputError, match=cause):
        call(op.make_run(mr.SMMOP(1, dim=5)))
