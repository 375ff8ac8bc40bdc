"""The result: the members of the archive that best stand for all of it, in both spaces."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ...core.population import Population
from ...core.sorting import distinct_rows
from .archive import LAG, OBJS, PLACE, REFINED, VIOLATION, Archive
from .scaling import TIE, TOLERANCE

Singles = NDArray[np.float32]

STILL_FINDING, STOPPED_FINDING, CUT = "still finding", "stopped finding", "cut by pop_size"

_COPY = 1e-3  # the relative distance within which a solution only repeats an answer
_ROUNDING = 1e-12  # of the front's extent
_VOLUME = 0.987  # the least share of the front's hypervolume that two objectives keep
_PASSES = 4


class Selection(Population):
    """Up to `size` solutions of the archive as it is now. They are chosen when first read.

    `completeness` says whether more answers may exist.
    """

    completeness: str

    def __init__(self, archive: Archive, size: int, *, still_finding: bool) -> None:
        front, answers = archive.front.rows, archive.answers.rows.copy()
        answers[:, LAG] = 0
        rows = np.concatenate([front, answers, _near_front(archive)])
        counts = len(front), len(answers)
        extent = archive.aim.scale.extent
        choose = partial(_choose, archive, rows, counts, extent, size, pointwise=archive.pointwise)
        completeness = STILL_FINDING if still_finding else STOPPED_FINDING
        # A Population refuses new attributes.
        vars(self)["_chosen"] = cache(choose)
        vars(self)["completeness"] = CUT if len(answers) > size else completeness

    decs = property(lambda self: self._chosen().decs)
    objs = property(lambda self: self._chosen().objs)
    cons = property(lambda self: self._chosen().cons)


def _near_front(archive: Archive) -> Floats:
    """Return the members of the elite that are good enough for the result."""
    elite, one_point = archive.elite.rows, archive.front.count == 1
    # Where the front is one point, a near miss is no set until a local search has ended there.
    settled = (elite[:, REFINED] > 0) | (not one_point)
    near = elite[:, LAG] <= np.where(settled, TOLERANCE / 2, TIE)
    rows = elite[near & (elite[:, VIOLATION] == 0)]
    if not one_point:
        return np.asarray(rows)
    kept = ~archive.pad_answers(rows)
    for place in archive.answers.rows[:, PLACE:OBJS]:  # an answer needs no copy
        kept &= np.abs(rows[:, PLACE:OBJS] - place).max(axis=1) > _COPY * np.abs(place).max()
    return np.asarray(rows[kept])


def _choose(
    archive: Archive,
    rows: Floats,
    counts: tuple[int, int],
    extent: Floats,
    size: int,
    *,
    pointwise: bool,
) -> Population:
    """Choose among rows: the front, the answers and the elite. `counts` are of the first two."""
    leaders, everything = counts[0], archive.solutions(rows)
    objs = (everything.objs - everything.objs[:leaders].min(axis=0)) / extent
    chosen = candidates = np.sort(distinct_rows(everything.decs + 0.0))
    if len(candidates) > size:
        front = np.flatnonzero(archive.aim.scale.proper(objs[:leaders] * extent))
        answers = candidates[candidates < sum(counts)]
        if objs.shape[1] == 1:  # nothing takes the place of a better solution
            values = objs[candidates, 0]
            candidates = candidates[values <= np.sort(values)[size - 1] + _ROUNDING]
        elif pointwise and len(answers) >= size:
            candidates = answers
        ends = np.unique(front[objs[front].argmin(axis=0)])
        kept = np.arange(leaders) if leaders <= size else ends[:size]
        tied = np.intersect1d(answers[answers >= leaders], candidates)
        elite = np.arange(leaders, len(rows))
        optimal = np.r_[front, elite[rows[elite, LAG] < TIE]]
        spaces = (objs, optimal), (rows[:, PLACE:OBJS], elite)
        chosen = _medoids(spaces, candidates, _with_room_for(kept, tied, size), size)
        if objs.shape[1] == 2:
            corner = 1.1 * objs[front].max(axis=0) + TIE
            least = _VOLUME * _area(objs[front], corner)
            if _area(objs[chosen], corner) < least:
                kept = front[_outline(objs[front], corner, least, size)]
                chosen = _medoids(spaces, candidates, _with_room_for(kept, tied, size), size)
    return everything.take(chosen[np.lexsort(objs[chosen].T[::-1])])


def _with_room_for(kept: Ints, more: Ints, size: int) -> Ints:
    return np.union1d(kept, more) if len(kept) + len(more) <= size else kept


def _area(objs: Floats, corner: Floats) -> float:
    """Return the hypervolume of two objectives."""
    first, second = np.minimum(objs[np.argsort(objs[:, 0], kind="stable")], corner).T
    heights = corner[1] - np.minimum.accumulate(second)
    return float((np.diff(np.r_[first, corner[0]]) * heights).sum())


def _outline(front: Floats, corner: Floats, least: float, most: int) -> Ints:
    """Drop the point that alone dominates the least area, while enough is left or too many are."""
    rows, area = np.argsort(front[:, 0], kind="stable"), _area(front, corner)
    while len(rows) > 1:
        first, second = front[rows].T
        own = np.diff(np.r_[first, corner[0]]) * -np.diff(np.r_[corner[1], second])
        area -= own.min()
        if area < least and len(rows) <= most:
            break
        rows = np.delete(rows, own.argmin())
    return rows


def _medoids(
    spaces: tuple[tuple[Floats, Ints], ...], candidates: Ints, kept: Ints, size: int
) -> Ints:
    """Choose `kept` and other candidates. A space has points, and rows that are to be near one."""
    others = np.setdiff1d(candidates, kept)
    start = others[np.linspace(0, len(others), size - len(kept), endpoint=False).astype(np.int64)]
    chosen = np.r_[kept, start]
    points = tuple(np.ascontiguousarray(each.clip(-1e9, 1e9), np.float32) for each, _ in spaces)
    targets = tuple(np.ascontiguousarray(points[k][spaces[k][1]].T) for k in range(2))
    if len(start):
        _swap(points, targets, chosen, len(kept), others)
    return np.asarray(chosen)


@kernel
def _swap(
    points: tuple[Singles, ...], targets: tuple[Singles, ...], chosen: Ints, kept: int, others: Ints
) -> None:
    """Swap while that lowers the product of the two spaces' mean distances to the nearest chosen.

    This is FasterPAM (Schubert and Rousseeuw, 2021), with a logarithm to join the spaces.
    """
    split = targets[0].shape[1]
    count = split + targets[1].shape[1]
    own, gaps = np.empty((len(chosen), count), np.float32), np.empty(count, np.float32)
    first, second = np.zeros(count, np.float32), np.zeros(count, np.float32)
    owner = np.zeros(count, np.int64)
    for slot, row in enumerate(chosen):
        _distances(points, targets, row, own[slot])
    for t in range(count):
        first[t], second[t], owner[t] = _two_nearest(own, t)
    weights, changed = np.empty(count), True
    for _ in range(_PASSES):
        swaps = 0
        for row in others:
            if changed:
                weights[:split] = 2 / (first[:split].sum() + 1e-9)
                weights[split:] = 1 / (first[split:].sum() + 1e-9)
                losses = np.bincount(owner, weights * (second - first), len(chosen))
            _distances(points, targets, row, gaps)
            changes, shared = losses.copy(), 0.0
            for t in range(count):
                if gaps[t] < second[t]:
                    shared += weights[t] * min(gaps[t] - first[t], 0)
                    changes[owner[t]] += weights[t] * (max(gaps[t], first[t]) - second[t])
            slot = kept + int(changes[kept:].argmin())
            changed = shared + changes[slot] < -1e-5
            if changed:
                chosen[slot], swaps = row, swaps + 1
                for t in range(count):
                    affected = min(own[slot, t], gaps[t]) <= second[t]
                    own[slot, t] = gaps[t]
                    if affected:
                        first[t], second[t], owner[t] = _two_nearest(own, t)
        if swaps <= len(chosen) // 50:
            return


@kernel
def _two_nearest(own: Singles, target: int) -> tuple[float, float, int]:
    first, second, owner = 1e6, 1e6, 0
    for slot in range(len(own)):
        gap = own[slot, target]
        first, second, owner = (
            (gap, first, slot) if gap < first else (first, min(second, gap), owner)
        )
    return first, second, owner


@kernel
def _distances(
    points: tuple[Singles, ...], targets: tuple[Singles, ...], row: int, gaps: Singles
) -> None:
    gaps[:] = 0
    for space in range(2):
        part = gaps[space * targets[0].shape[1] :]
        for k in range(len(targets[space])):
            column, own = targets[space][k], points[space][row, k]
            for t in range(len(column)):
                part[t] += (column[t] - own) * (column[t] - own)
    for t in range(len(gaps)):
        gaps[t] = min(np.sqrt(gaps[t]), 1e5)
