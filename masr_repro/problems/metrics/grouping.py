"""Which good solutions lie on one Pareto set, judged without evaluating any more of them.

Variables are in shares of their range, and objectives in units of the front's extent.
`docs/sets.md` has the rule in words.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints

#: Beyond this many solutions, a spread sample is grouped and the rest follow their nearest.
_MOST_SAMPLED = 600

# Where the front is a curve or a surface.
_ALONG = 0.4  # the weight of a distance on the front, in finding the next solution of a set
_ZOOM = 1.5  # a variable's range counts as at most this multiple of what the sets fill
_STEP = 0.05  # how far apart two solutions of one set may be at one place on the front
_SLOPE = 4  # and how much further at different places, in multiples of the usual slope
_BESIDE = 0.05  # solutions this close on the front offer the same trade-off
_SAME_VALUE = 0.2  # values this close count as one, when groups are compared
_CLASH = 4  # and a variable at another value counts as this many that are not shared
_AS_GOOD = 0.001  # a solution this close to another's front is no worse
_WORSE = 0.01  # and one this far from it is clearly worse
_FAR = 2  # a value is clearly another at this multiple of _SAME_VALUE
_WITNESSES, _OF_HOST = 2, 0.25  # the least size of an alternative, and its share of the larger set
_NEIGHBOURS, _FEWEST_USERS = 6, 20  # from which a variable's scatter is measured

# Where the front is one point.
_LEAST_STEP, _BASIN = 0.01, 0.1  # a solution's basin reaches _BASIN * sqrt(lag) about it
_CLEAR = 0.01  # the share of a solution's largest value from which another is no rounding error
_SHORT, _SHORT_STEPS = 0.06, 3  # a variable is free if its values rise by so many short steps


class Points(NamedTuple):
    """Good solutions, one a row."""

    values: Floats
    used: Bools
    #: Where each lies on the front; all zero if that is one point.
    places: Floats
    #: How far each lies behind the front.
    lags: Floats


def set_labels(points: Points, similarity: float) -> Ints:
    """Label the solutions by set. One that only pads a better solution with variables gets -1."""
    rows, nearest = _sample(np.hstack([points.values, points.used * _STEP, points.places]))
    sample = Points(points.values[rows], points.used[rows], points.places[rows], points.lags[rows])
    if sample.places.any():
        return _along_front(sample, np.bincount(nearest), similarity)[nearest]
    return _at_one_point(sample, similarity)[nearest]


def _at_one_point(points: Points, similarity: float) -> Ints:
    """Link the solutions whose basins touch, whatever their free variables are."""
    from scipy.sparse.csgraph import connected_components

    values, used, _, lags = points
    radii = _BASIN * np.sqrt(lags)
    free = _is_free(values, _LEAST_STEP + 2 * radii.max())
    near = _apart(values * ~free, used) <= _LEAST_STEP + radii + radii[:, None]
    alike, holds = _overlaps(used, similarity)
    pads = holds & ~holds.T & (lags[:, None] > lags + _AS_GOOD)
    kept = pads.sum(axis=1) == 0
    alike &= ~_exchanged(values * ~free, used)
    labels = connected_components(near & alike & kept & kept[:, None])[1]
    return np.where(kept, labels, -1)


def _exchanged(values: Floats, used: Bools) -> Bools:
    """Tell which two solutions each give a clear value to a variable that the other does not use.

    A value is clear beside the solution's largest, so the width of the bounds does not matter.
    """
    sizes = np.abs(values) * used
    clear = sizes > _CLEAR * sizes.max(axis=1, keepdims=True)
    has_own = clear.astype(np.float64) @ ~used.T > 0
    return np.asarray(has_own & has_own.T)


def _is_free(values: Floats, step: float) -> Bools:
    """Tell which variables take many values that are further apart than `step`, but not by much."""
    level, short = values.min(axis=0), np.zeros(values.shape[1], np.int64)
    while np.isfinite(level).any():
        following = np.where(values > level + step, values, np.inf).min(axis=0)
        short += following < level + step + _SHORT
        level = following
    return short >= _SHORT_STEPS


def _along_front(points: Points, counts: Ints, similarity: float) -> Ints:
    """Link solutions that differ by no more than their places on the front explain."""
    along = _distances(points.places)
    values = points.values / (min(1, _ZOOM * np.ptp(points.values, axis=0).max()) or 1)
    scatter = _scatter(values, points.used, along)
    apart = _apart(values / np.maximum(1, scatter / _STEP), points.used)
    gaps = apart + _ALONG * along
    fits = apart <= _STEP + _SLOPE * _usual_slope(apart, along, gaps) * along
    labels = _join(gaps, fits & _overlaps(points.used, similarity)[0], rivals=~fits)
    coarse = points._replace(values=values / np.maximum(_SAME_VALUE, scatter))
    return _absorb(labels, coarse, gaps, ~fits, counts, similarity)


def _scatter(values: Floats, used: Bools, along: Floats) -> Floats:
    """Return how widely each variable wanders at one place on the front.

    Neighbours on the front often agree in a variable that tells sets apart, and hardly ever in one
    that is free or has not converged. The factor makes it 1 for a variable that is uniform.
    """
    neighbours = np.argsort(along, axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS]
    scatter = np.zeros(values.shape[1])
    for j in np.flatnonzero(used.sum(axis=0) >= _FEWEST_USERS):
        both = used[neighbours, j] & used[:, j, None]
        steps = np.abs(values[neighbours, j] - values[:, j, None])[both]
        scatter[j] = 13 * np.quantile(steps, 0.15) if len(steps) else 0
    return scatter


def _usual_slope(apart: Floats, along: Floats, gaps: Floats) -> float:
    """Return how fast the variables change from a solution to the next one along its set."""
    gaps = np.where(along > _BESIDE / 2, gaps, np.inf)
    rows = np.flatnonzero(np.isfinite(gaps).any(axis=1))
    pairs = rows, gaps[rows].argmin(axis=1)
    return float(np.median(apart[pairs] / along[pairs])) if len(rows) else 0.0


def _join(gaps: Floats, linked: Bools, rivals: Bools) -> Ints:
    """Follow the links, shortest first, but never put two rivals into one group."""
    labels, rivals = np.arange(len(gaps)), rivals.copy()
    links = np.argwhere(np.triu(linked, 1))
    for first, second in links[np.argsort(gaps[tuple(links.T)], kind="stable")].tolist():
        a, b = labels[first], labels[second]
        if a != b and not rivals[a, b]:
            labels[labels == b] = a
            rivals[:, a] = rivals[a] = rivals[a] | rivals[b]
    return labels


def _absorb(
    labels: Ints, points: Points, gaps: Floats, rivals: Bools, counts: Ints, similarity: float
) -> Ints:
    """Merge each group into a larger one that is much like it, unless it is a true alternative.

    Most members of an alternative lie beside one of the larger group on the front, and either are
    as good or have clearly another value. Values are in units of the largest difference that counts
    as none.
    """
    merged, normals = labels.copy(), _normals(points.places)
    sizes = np.bincount(labels, counts)
    largest, *others = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    settled = labels == largest
    for label in others:
        own, larger = np.flatnonzero(labels == label), np.flatnonzero(settled)
        host = np.bincount(labels[_nearest(gaps, own, larger)]).argmax()
        partners = _nearest(gaps, own, np.flatnonzero(labels == host))
        offsets = points.places[own] - points.places[partners]
        beside = rivals[own, partners] & (np.linalg.norm(offsets, axis=1) <= _BESIDE)
        across = np.abs((offsets * normals[partners]).sum(axis=1))
        ours, theirs = points.used[own], points.used[partners]
        differences = np.abs(points.values[own] - points.values[partners]) * (ours & theirs)
        as_good, elsewhere = across <= _AS_GOOD, differences.max(axis=1) > _FAR
        most, many = max(_WITNESSES, len(own) / 2), _OF_HOST * (labels == host).sum()
        stands = (beside & elsewhere).sum() >= most or (beside & as_good).sum() >= max(most, many)
        # Where a solution is clearly worse, its other values are errors, and mark no other set.
        clashes = (differences > 1).sum(axis=1) * ~(beside & (across > _WORSE))
        if not stands and _likeness(ours, theirs, clashes) >= similarity:
            merged[own] = host
        else:
            settled[own] = True
    return merged


def _likeness(ours: Bools, theirs: Bools, clashes: Ints) -> float:
    """Return the mean Jaccard similarity of pairs, less the variables whose values clash.

    It is 1 for a pair of which one only adds variables to the other.
    """
    shared = (ours & theirs).sum(axis=1) - clashes
    unshared = (ours ^ theirs).sum(axis=1) + _CLASH * clashes
    extends = (shared == ours.sum(axis=1)) | (shared == theirs.sum(axis=1)) & (shared > 0)
    return float(np.where(extends, 1, shared / np.maximum(shared + unshared, 1)).mean())


def _normals(places: Floats) -> Floats:
    """Return the direction across the front at each place, from its nearest others."""
    around = places[np.argsort(_distances(places), axis=1, kind="stable")[:, : 4 * places.shape[1]]]
    return np.asarray(np.linalg.svd(around - around.mean(axis=1, keepdims=True))[2][:, -1])


def _overlaps(used: Bools, similarity: float) -> tuple[Bools, Bools]:
    """Tell which solutions use much the same variables, and which use all of which others'."""
    both, sizes = used.astype(np.float64) @ used.T, used.sum(axis=1)
    holds = both == sizes
    return (both >= similarity * (sizes + sizes[:, None] - both)) | holds | holds.T, holds


def _apart(values: Floats, used: Bools) -> Floats:
    """Return the root mean square differences, over as many variables as are usually in use."""
    return np.asarray(_distances(values) / np.sqrt(max(1.0, float(np.median(used.sum(axis=1))))))


def _nearest(gaps: Floats, rows: Ints, among: Ints) -> Ints:
    return np.asarray(among[gaps[np.ix_(rows, among)].argmin(axis=1)])


def _distances(points: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(points, points))


def _sample(points: Floats) -> tuple[Ints, Ints]:
    """Return rows that are spread over the points, and which of them is nearest to each point."""
    from scipy.spatial.distance import cdist

    distinct, rows, which = np.unique(points, axis=0, return_index=True, return_inverse=True)
    if len(rows) <= _MOST_SAMPLED:
        return rows, which.ravel()
    distinct = np.ascontiguousarray(distinct[:, np.ptp(distinct, axis=0) > 0])
    taken: list[int] = []
    nearest, gaps = np.zeros(len(rows), np.int64), np.full(len(rows), np.inf)
    while len(taken) < _MOST_SAMPLED and gaps.any():
        farthest = int(gaps.argmax())
        distances = cdist(distinct[[farthest]], distinct)[0]
        nearest[distances < gaps] = len(taken)
        gaps = np.minimum(gaps, distances)
        taken.append(farthest)
    return rows[taken], nearest[which.ravel()]
