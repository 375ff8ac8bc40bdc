"""The compiled loops of Algorithms 3 to 6."""

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import put
from ...core.jit import kernel
from ...core.stream import draw
from ..operators.masks import tournament_among


@kernel
def unit_rows(reals: Floats) -> Floats:
    """Scale each row to [0, 1] by its minimum and maximum. A constant row is clipped instead."""
    scaled = np.empty_like(reals)
    for i in range(len(reals)):
        row, target = reals[i], scaled[i]
        low = high = row[0]
        for j in range(len(row)):
            low, high = min(low, row[j]), max(high, row[j])
        if high > low:
            for j in range(len(row)):
                target[j] = (row[j] - low) / (high - low)
        else:
            target[:] = min(max(low, 0.0), 1.0)
    return scaled


@kernel
def normalised_objectives(objs: Floats) -> Floats:
    """Scale each objective to [0, 1] by its minimum and maximum. A constant one becomes 0."""
    scaled = np.empty(objs.shape)
    for m in range(objs.shape[1]):
        low = high = objs[0, m]
        for i in range(len(objs)):
            low, high = min(low, objs[i, m]), max(high, objs[i, m])
        for i in range(len(objs)):
            scaled[i, m] = (objs[i, m] - low) / (high - low if high > low else 1.0)
    return scaled


@kernel
def least_angle(points: Floats, lengths: Floats, rows: Ints, candidates: Ints) -> Ints:
    """Return, for each of some rows, the first candidate with the greatest cosine to it."""
    units, nearest = np.empty(points.shape), np.empty(len(rows), np.int64)
    for i in range(len(points)):
        for m in range(points.shape[1]):
            units[i, m] = points[i, m] / (lengths[i] if lengths[i] else 1.0)
    for k, row in enumerate(rows):
        nearest[k], greatest = candidates[0], -np.inf
        for other in candidates:
            cosine = 0.0
            for m in range(points.shape[1]):
                cosine += units[row, m] * units[other, m]
            if cosine > greatest:
                nearest[k], greatest = other, cosine
    return nearest


@kernel
def differential(points: Floats, rows: Ints, others: Ints, goals: Floats, f: float) -> Floats:
    """Return x + f (goal - x) + f (a - b) for each row x, whose two `others` are a and b."""
    moved = np.empty(goals.shape)
    for i in range(len(rows)):
        x, a, b = points[rows[i]], points[others[i, 0]], points[others[i, 1]]
        goal, target = goals[i], moved[i]
        for j in range(len(x)):
            target[j] = x[j] + f * (goal[j] - x[j]) + f * (a[j] - b[j])
    return moved


@kernel
def cut(variables: Ints, count: int) -> Words:
    """Cut the variables into `count` equal groups, and one more of any that remain."""
    dim = len(variables)
    count = min(count, dim)
    groups = np.zeros((count + (dim % count > 0), (dim + 63) // 64), np.uint64)
    for place, variable in enumerate(variables):
        put(groups[min(place // (dim // count), count)], variable, True)
    return groups


@kernel
def mutate_within(state: Words, masks: Words, groups: Words, score: Floats, chance: float) -> None:
    """With some chance, flip one bit of a mask within its group: a high score off, or a low on."""
    candidates, opposite = np.empty(masks.shape[1], np.uint64), -score
    for i in range(len(masks)):
        mask = masks[i]
        if draw(state) < chance:
            on = draw(state) >= 0.5
            for w in range(len(mask)):
                candidates[w] = groups[i, w] & (~mask[w] if on else mask[w])
            variable = tournament_among(state, candidates, score if on else opposite)
            if variable >= 0:
                put(mask, variable, on)


@kernel
def to_grid(reals: Floats, lower: Floats, upper: Floats, steps: float) -> Floats:
    """Round each value to the nearest of `steps` equal steps from its lower bound to its upper."""
    rounded, pitch = np.empty_like(reals), np.empty(len(lower))
    for j in range(len(pitch)):
        pitch[j] = (upper[j] - lower[j]) / steps
    for i in range(len(reals)):
        row, target = reals[i], rounded[i]
        for j in range(len(row)):
            nearest = np.floor((row[j] - lower[j]) / pitch[j] + 0.5) * pitch[j] + lower[j]
            target[j] = nearest if pitch[j] > 0 else lower[j]
    return rounded
