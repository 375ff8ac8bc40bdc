"""Where another implementation of MASR-MMEA first leaves ours, and in which of Algorithms 1-6.

Of the other we see only what it evaluates and keeps. Ours follows that record within rounding
(`replay.py`), and notes what each Algorithm made. At the first batch that differs, we ask how much
of our work the other's children still show: the parents, the masks, and then the real vectors.
"""

import dataclasses
from contextlib import ExitStack, closing, contextmanager
from functools import cache, partial
from typing import Literal, NamedTuple, get_args, get_origin, get_type_hints
from unittest import mock

import numpy as np
from scipy.optimize import linear_sum_assignment

import masr_repro as mr
from masr_repro.algorithms.masr import algorithm1_framework, algorithm4_mlp, steps
from masr_repro.algorithms.masr.variants import REVISIONS
from masr_repro.core.bits import unpack
from masr_repro.core.variation import computed
from masr_repro.paper.readings.choices import OPEN_POINTS
from masr_repro.solve.driver import prepare, search

from . import replay

#: What can differ, in the order in which a generation comes to it, and whose work that is.
PARTS = {
    "the end of the generation": 1,
    "the stage": 1,
    "the survivors": 1,
    "the survivors of stage two": 4,
    "the random solutions": 1,
    "the parents": 1,
    "the children of stage two": 4,
    "the children's masks": 5,
    "the children's real vectors": 2,
    "whether values are rounded": 2,
    "the rounding of the real vectors": 6,
    "the pairing or scaling of the real vectors": 3,
}
_ABLATIONS = "dual_operator", "affinity", "mlp_stage"


class Departure(NamedTuple):
    """The evaluations before the first difference, what differs, and the generation from 0."""

    evaluations: int
    part: str
    generation: int

    @property
    def algorithm(self):
        return PARTS[self.part]

    def __str__(self):
        return (
            f"Algorithm {self.algorithm} departs first, in {self.part} "
            f"(generation {self.generation}, after {self.evaluations:,} evaluations)"
        )


def reach(departure):
    """Order departures by how far the two runs agreed."""
    return (departure.evaluations, list(PARTS).index(departure.part)) if departure else (np.inf, 0)


class Record:
    """A run of the other implementation: all that it evaluates, and each generation's survivors."""

    def __init__(self, algorithm, problem, pop_size, budget, seed):
        self.algorithm, self.problem, self.sizes = algorithm, problem, (pop_size, budget, seed)
        run, batches, self.generations = prepare(problem, algorithm, *self.sizes), [], []
        evaluate = run.evaluate

        def noting(decs):
            batches.append(evaluate(decs))
            return batches[-1]

        run.evaluate = noting
        self.result = search(
            problem, algorithm, run, lambda g: self.generations.append((g.evaluations, g.objs))
        )
        if self.result.stopped:
            raise KeyboardInterrupt
        self.evaluated = {
            f"record_{name}": np.concatenate([getattr(batch, name) for batch in batches])
            for name in ("decs", "objs", "cons")
        }


@contextmanager
def wrapping(module, **wrappers):
    """Pass the calls of some of a module's functions through wrappers, which get the function."""
    with ExitStack() as stack:
        for name, wrapper in wrappers.items():
            wrapped = partial(wrapper, getattr(module, name))
            stack.enter_context(mock.patch.object(module, name, wrapped))
        yield


@dataclasses.dataclass
class _Notes:
    """What our steps `made` for the latest batch. One decision may be overruled."""

    #: Another λ.
    stages_meet: float | None = None
    #: The evaluations at which Algorithm 2 decides the other way.
    other_rounding_at: int | None = None
    first_stage: bool = True
    made: dict = dataclasses.field(default_factory=dict)

    @contextmanager
    def taken(self):
        with (
            wrapping(algorithm1_framework, threshold=self.threshold, dual_operator=self.breed),
            wrapping(steps, fuzzify=self.fuzzify, pair_by_affinity=self.pair),
            wrapping(algorithm4_mlp, uses_gdv=self.uses_gdv),
        ):
            yield

    def threshold(self, ours, *arguments):
        return ours(*arguments) if self.stages_meet is None else self.stages_meet

    def breed(self, ours, run, group, pool, nd, *arguments):
        self.made["parents"] = unpack(group.members.masks[pool], run.space.dim)
        if run.evaluations == self.other_rounding_at:
            nd = 1.0 if nd < 0.6 else 0.59
        return ours(run, group, pool, nd, *arguments)

    def fuzzify(self, ours, *arguments):
        self.made["rounded"] = True
        return ours(*arguments)

    def pair(self, ours, run, reals, masks, reading):
        self.made |= {"reals": computed(reals).copy(), "masks": unpack(masks, run.space.dim)}
        return ours(run, reals, masks, reading)

    def uses_gdv(self, ours, *arguments):
        self.first_stage = False
        self.made["stage two"] = True
        return ours(*arguments)


class _Departed(Exception):
    pass


def _follow(record, ours, **overruled):
    """Return the first departure by the evaluated solutions alone, or None; and our notes."""
    run = prepare(record.problem, ours, *record.sizes)
    replay.follow(run, record.evaluated)
    noting, follow = _Notes(**overruled), run.evaluate_sparse

    def evaluate(reals, masks):
        start = run.evaluations
        try:
            batch = follow(reals, masks)
        except AssertionError:
            theirs = record.evaluated["record_decs"][start : run.evaluations]
            raise _Departed(start, _differing(noting.made, theirs, len(masks))) from None
        noting.made = {}
        return batch

    run.evaluate_sparse = evaluate
    with noting.taken(), closing(ours.search(run)) as generations:
        for number, (evaluations, objs) in enumerate(record.generations):
            try:
                kept = next(generations).objs
                if run.evaluations != evaluations:
                    raise _Departed(min(run.evaluations, evaluations), "the end of the generation")
                if not np.array_equal(kept, objs):
                    stage = "" if noting.first_stage else " of stage two"
                    raise _Departed(evaluations, f"the survivors{stage}")
            except _Departed as departed:
                return Departure(*departed.args, number), noting
    return None, noting


def _differing(made, theirs, count):
    """Name the first of our steps that their children do not show."""
    if len(theirs) < count:
        return "the end of the generation"
    if "masks" not in made:
        return "the children of stage two" if made else "the random solutions"
    reals, masks, used = made["reals"], made["masks"], theirs != 0
    by_column = (reals - reals.min(axis=0)) / np.maximum(np.ptp(reals, axis=0), 1e-300)
    sources = np.concatenate([reals, by_column])
    shown = np.array(
        [_scaled_from(sources[:, on], row[on]) for row, on in zip(theirs, used, strict=True)]
    )
    # Scaling turns a vector's least value into 0, which looks like a variable that is off.
    vanishing = (sources == 0) | (sources == sources.min(axis=1, keepdims=True))
    same_reals = shown.any(axis=1).all()
    may_be_on = used | _shared(shown, vanishing.T).astype(bool) if same_reals else used | True
    if _pairable((_shared(used, ~masks) == 0) & (_shared(~may_be_on, masks) == 0)):
        if same_reals:
            return "the pairing or scaling of the real vectors"
        return "the children's real vectors"
    first, second = np.split(made["parents"], 2)
    gained, lost = _shared(used, ~(first | second)), _shared(~used, first & second)
    inherited = (gained <= 1) & (lost <= 1 + vanishing[: len(reals)].sum(axis=1).max())
    return "the children's masks" if same_reals or _pairable(inherited) else "the parents"


def _shared(a, b):
    """Count the columns in which both are true, for each row of `a` and each row of `b`."""
    return a.astype(float) @ b.T


def _scaled_from(sources, values):
    """Tell of which rows `values` may be a shifted and scaled copy."""
    if len(values) < 3 or not np.ptp(values):
        return np.ones(len(sources), bool)
    spans = np.maximum(np.ptp(sources, axis=1, keepdims=True), 1e-300)
    units = (sources - sources.min(axis=1, keepdims=True)) / spans
    return (np.abs(units - (values - values.min()) / np.ptp(values)) < 1e-6).all(axis=1)


def _pairable(fits):
    return fits[linear_sum_assignment(fits, maximize=True)].all()


def first_departure(record, ours):
    """Return where the recorded run first leaves ours by more than rounding, or None."""
    found, noting = _follow(record, ours)
    if not found or not found.generation:
        return found

    def mended_by(**overruled):
        other = _follow(record, ours, **overruled)[0]
        return not other or other.evaluations > found.evaluations

    start = record.generations[found.generation - 1][0] + (0 if noting.first_stage else 0.5)
    if mended_by(stages_meet=start / record.sizes[1]):
        return found._replace(part="the stage")
    if mended_by(other_rounding_at=found.evaluations):
        return found._replace(part="whether values are rounded")
    if found.part == "the children's real vectors" and "rounded" in noting.made:
        control = _follow(_unrounded(record.algorithm), ours)[0]
        if not control or control.part != found.part:
            return found._replace(part="the rounding of the real vectors")
    return found


@cache
def _unrounded(algorithm):
    """Record a control run in which no solution dominates another, so that nothing is rounded."""
    smmop, weights = mr.SMMOP(1, dim=40), np.sqrt(np.arange(2, 42))
    problem = mr.Problem.from_function(
        lambda x: np.outer((x * weights).sum(axis=1), [1, -1]), lower=smmop.lower, upper=smmop.upper
    )
    return Record(algorithm, problem, 24, 240, 1)


def other_readings(ours):
    """Yield each change of one setting to another of our readings, and each earlier revision."""
    for name, kind in get_type_hints(type(ours)).items():
        values = get_args(kind) if get_origin(kind) is Literal else OPEN_POINTS.get(name, ())
        for value in (True, False) if kind is bool else values:
            if name in vars(ours) and name not in _ABLATIONS and value != getattr(ours, name):
                yield {name: value}
    yield from REVISIONS.values()


def best_reading(record, ours):
    """Change a setting at a time while the runs then agree for longer.

    Return the settings that differ from those of `ours`, and the departure that remains.
    """
    best, departure = ours, _follow(record, ours)[0]
    while departure:
        others = [best.with_settings(change) for change in other_readings(best)]
        tried = [(other, _follow(record, other)[0]) for other in others]
        other, further = max(tried, key=lambda each: reach(each[1]))
        if reach(further) <= reach(departure):
            break
        best, departure = other, further
    changed = dataclasses.asdict(best).items()
    return {k: v for k, v in changed if v != getattr(ours, k)}, first_departure(record, best)
