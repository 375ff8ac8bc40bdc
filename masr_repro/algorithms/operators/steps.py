"""Steps of an algorithm that a user's subclass can replace.

A step is a method marked with `step`. It is written once, for packed masks and for children whose
values are computed only on demand. `search` reaches the steps through `packed_steps`, which costs
nothing for a step that is not replaced.

A user's method, and the built-in one that it calls through `super()`, work on plain arrays with
boolean masks. The step's annotations say what is converted on the way. Kernels check no bounds, so
every shape and index that comes from a user is checked here.
"""

import copy
import difflib
import functools
import inspect
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints, Words
from ...core.bits import pack, unpack
from ...core.errors import InputError
from ...core.population import Batch, Merged, Population, Ranked
from ...core.run import Run
from ...core.selection import Ranking
from ...core.space import Space
from ...core.variation import Offspring

#: One mask a row: packed words within a step, and booleans for a user.
Masks = Annotated[NDArray[Any], "masks"]
#: One real vector a row. Within a step it may be `Offspring`: read it with `computed`.
Reals = Annotated[Any, "reals"]
#: One number for each variable.
PerVariable = Annotated[Floats, "per variable"]
#: The rows of the parents. The first half mates with the second.
Pool = Annotated[Ints, "pool"]

Method = TypeVar("Method", bound=Callable[..., Any])
AnyAlgorithm = TypeVar("AnyAlgorithm", bound=Algorithm)


class SparsePopulation(Population):
    """A population as a user's step sees it: `decs` is `reals` times the boolean `masks`.

    If it came through a selection, it has `fronts` and `crowding` too. Each array is a copy, made
    when it is first read, since most values of a child that does not survive are never computed.
    """

    _space: Space
    _source: Merged | Ranked

    def __init__(self, space: Space, source: Merged | Ranked) -> None:
        vars(self).update(_space=space, _source=source)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"Change {name} in place, or pass the step another argument.")

    def __getattr__(self, name: str) -> Any:
        if name not in (*Ranked._fields, "decs"):
            raise AttributeError(f"A population has no {name!r}.")
        array: NDArray[Any]
        if name == "decs":
            array = self._space.repair(self.reals * self.masks)
        elif name == "masks":
            array = unpack(self._source.masks, self._space.dim)
        elif name in ("fronts", "crowding") and not isinstance(self._source, Ranked):
            raise AttributeError(f"Candidates have no {name} yet.")
        else:
            array = getattr(self._source, name).copy()
        vars(self)[name] = array
        return array

    def __len__(self) -> int:
        return len(self._source.objs)

    def take(self, rows: Ints) -> "SparsePopulation":
        """Return the given rows."""
        arrays = self.reals[rows], pack(self.masks[rows]), self.objs[rows], self.cons[rows]
        if isinstance(self._source, Ranked):
            ranked = Ranked(*arrays, self.fronts[rows], self.crowding[rows])
            return SparsePopulation(self._space, ranked)
        return SparsePopulation(self._space, Merged(self._space, [Batch(*arrays)]))

    def packed(self) -> Merged | Ranked:
        """Return it as the built-in steps take it, with any changes to the arrays."""
        if vars(self).keys().isdisjoint(Ranked._fields):
            return self._source
        return self.take(np.arange(len(self)))._source


def step(method: Method) -> Method:
    """Mark a method as replaceable. Its first argument after `self` is the `Run`."""
    signature = inspect.signature(method)

    @functools.wraps(method)
    def on_plain_arrays(*arguments: Any, **keywords: Any) -> Any:
        algorithm, run, *values = signature.bind(*arguments, **keywords).args
        packed = _packed_arguments(method, run, values)
        return _plain(run, method(packed_steps(algorithm), run, *packed))

    vars(on_plain_arrays)["packed"] = method
    return cast(Method, on_plain_arrays)


def packed_steps(algorithm: AnyAlgorithm) -> AnyAlgorithm:
    """Return a copy of an algorithm whose steps, replaced or not, take and return packed data."""
    steps = copy.copy(algorithm)
    for name, built_in in built_in_steps(type(algorithm)).items():
        if _packed_form(getattr(type(algorithm), name)) is built_in:
            method = functools.partial(built_in, steps)
        else:
            method = functools.partial(_call_replacement, algorithm, name, built_in)
        object.__setattr__(steps, name, method)
    return steps


@functools.lru_cache(maxsize=64)
def built_in_steps(algorithm: type) -> dict[str, Callable[..., Any]]:
    """Return the steps of a class by name, as they were before a user replaced any."""
    steps = {}
    for base in reversed(algorithm.__mro__):
        for name, member in vars(base).items():
            if _packed_form(member) is not None:
                steps[name] = member.packed
    return steps


def _packed_form(member: object) -> object:
    """Return the method that `step` marked, or None. A user's wrapper copies only the mark."""
    packed = getattr(member, "packed", None)
    return packed if packed is getattr(member, "__wrapped__", None) else None


def warn_of_misspelt_steps(algorithm: type) -> None:
    """Warn of a new method that nothing calls, and whose name is nearly that of a step."""
    steps = built_in_steps(algorithm)
    methods = {name: each for name, each in vars(algorithm).items() if inspect.isfunction(each)}
    called = {name for method in methods.values() for name in method.__code__.co_names}
    for name in methods:
        inherited = any(hasattr(base, name) for base in algorithm.__bases__)
        if inherited or name in called or name in steps or name.startswith("_"):
            continue
        for nearest in difflib.get_close_matches(name, steps, n=1, cutoff=0.75):
            warnings.warn(
                f"{algorithm.__name__}.{name} replaces no step. Did you mean {nearest}?",
                stacklevel=4,
            )


def _call_replacement(
    algorithm: Algorithm, name: str, built_in: Callable[..., Any], run: Run, *values: Any
) -> Any:
    plain = [_plain(run, value) for value in values]
    result = getattr(algorithm, name)(run, *plain)
    kinds = list(_parameters(built_in).values())
    sizes = _sizes(kinds, plain)
    what = f"What {type(algorithm).__name__}.{name} returns"
    return _packed(what, built_in.__annotations__["return"], result, run, sizes)


@functools.cache
def _parameters(method: Callable[..., Any]) -> dict[str, Any]:
    """Return the annotations of the arguments that follow `self` and `run`."""
    parameters = list(inspect.signature(method).parameters.values())[2:]
    return {parameter.name: parameter.annotation for parameter in parameters}


@dataclass(frozen=True)
class _Sizes:
    """The rows of a step's first array, which indices refer to, and the rows that it makes."""

    given: int
    made: int


def _sizes(kinds: Sequence[Any], values: Sequence[Any]) -> _Sizes:
    arrays = [value for value in values if isinstance(value, Population | np.ndarray | list)]
    given = len(arrays[0]) if arrays else 0
    pools = [value for kind, value in zip(kinds, values, strict=False) if kind is Pool]
    return _Sizes(given, len(pools[0]) // 2 if pools else given)


def _packed_arguments(method: Callable[..., Any], run: Run, values: Sequence[Any]) -> list[Any]:
    parameters = _parameters(method)
    given = _sizes((), values).given
    sizes = _Sizes(given, given)
    return [
        _packed(f"The argument {name} of {method.__name__}", kind, value, run, sizes)
        for (name, kind), value in zip(parameters.items(), values, strict=False)
    ]


def _plain(run: Run, value: Any) -> Any:
    """Return a copy of a step's argument or result in the form that a user sees."""
    if isinstance(value, np.ndarray):
        return unpack(value, run.space.dim) if value.dtype == np.uint64 else value.copy()
    if isinstance(value, Offspring):
        return value.whole()
    if isinstance(value, Merged | Ranked):
        return SparsePopulation(run.space, value)
    if isinstance(value, tuple):
        return tuple(_plain(run, item) for item in value)
    return value


def _packed(what: str, kind: Any, value: Any, run: Run, sizes: _Sizes) -> Any:
    """Check a user's value against a step's annotation, and return it as the step takes it."""
    dim = run.space.dim
    if kind is Masks:
        return as_masks(what, value, (sizes.made, dim))
    if kind is Reals:
        return as_numbers(what, value, (sizes.made, dim))
    if kind is PerVariable:
        return as_numbers(what, value, (dim,))
    if kind is Pool:
        return as_pool(what, value, sizes.given)
    if kind is Ranking:
        return _as_ranking(what, value, sizes.given)
    if kind is Merged or kind is Ranked:
        return _as_population(what, kind, value, run)
    if get_origin(kind) is tuple:
        kinds = get_args(kind)
        if not isinstance(value, tuple) or len(value) != len(kinds):
            raise InputError(f"{what} must be a tuple of {len(kinds)}, not {_described(value)}.")
        pairs = zip(kinds, value, strict=True)
        return tuple(_packed(what, each, item, run, sizes) for each, item in pairs)
    return value


def _as_ranking(what: str, value: Any, size: int) -> Ranking:
    if not isinstance(value, tuple) or len(value) != 3:
        raise InputError(f"{what} must be (rows, fronts, crowding), not {_described(value)}.")
    rows = as_rows(f"{what} as rows", value[0], size)
    if len(np.unique(rows)) < len(rows):
        raise InputError(f"{what} as rows must name each survivor once.")
    fronts = as_fronts(f"{what} as fronts", value[1], len(rows))
    crowding = as_numbers(f"{what} as crowding", value[2], (len(rows),), finite=False)
    return Ranking(rows, fronts, crowding)


def _as_population(what: str, kind: type, value: Any, run: Run) -> Merged | Ranked:
    packed = value.packed() if isinstance(value, SparsePopulation) else None
    if isinstance(packed, Ranked) and kind is Merged:
        return Merged(run.space, [packed])
    if packed is None or not isinstance(packed, kind):
        raise InputError(f"{what} must be the population that the step was given, or rows of it.")
    return packed


def as_numbers(
    what: str, value: object, shape: tuple[int | None, ...], *, finite: bool = True
) -> Floats:
    """Return a copy of a user's array of numbers, or refuse it. None in `shape` is any length."""
    numbers = np.array(_shaped(what, value, shape, "numbers"), np.float64, order="C")
    if finite and not np.isfinite(numbers).all():
        raise InputError(f"{what} must be finite, but holds NaN or infinity.")
    return numbers


def as_masks(what: str, value: object, shape: tuple[int | None, ...]) -> Words:
    """Return a user's masks packed, or refuse them. Zeros and ones pass as booleans."""
    masks = _shaped(what, value, shape, "booleans")
    if masks.dtype != np.bool_ and not np.isin(masks, (0, 1)).all():
        raise InputError(f"{what} must be booleans, but holds numbers other than 0 and 1.")
    return pack(masks.astype(np.bool_, copy=False))


def as_rows(what: str, value: object, size: int) -> Ints:
    """Return a user's indices into `size` rows, or refuse them."""
    rows = _shaped(what, value, (None,), "indices")
    if not len(rows):
        raise InputError(f"{what} must name at least one row.")
    if rows.dtype.kind not in "iu":
        raise InputError(f"{what} must be whole numbers that index rows, not {rows.dtype}.")
    if rows.min() < 0 or rows.max() >= size:
        wrong = rows.min() if rows.min() < 0 else rows.max()
        raise InputError(f"{what} must be rows from 0 to {size - 1}, but holds {wrong}.")
    return rows.astype(np.int64)


def as_pool(what: str, value: object, size: int) -> Ints:
    """Return a user's mating pool among `size` solutions, or refuse it."""
    pool = as_rows(what, value, size)
    if len(pool) % 2:
        raise InputError(f"{what} must name two parents for each child, not {len(pool)} in all.")
    return pool


def as_fronts(what: str, value: object, size: int | None) -> Ints:
    """Return a user's front numbers, or refuse them."""
    fronts = as_numbers(what, value, (size,))
    if not len(fronts) or fronts.min() < 1 or (fronts % 1).any():
        raise InputError(f"{what} must be whole numbers, with 1 for the best front.")
    return fronts.astype(np.int64)


def _shaped(what: str, value: object, shape: tuple[int | None, ...], items: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal length
        array = np.asarray(None)
    lengths = zip(shape, array.shape, strict=False)
    fits = array.ndim == len(shape) and all(wanted in (None, actual) for wanted, actual in lengths)
    if not fits or array.dtype.kind not in "biuf":
        wanted = str(tuple(shape)).replace("None", "any")
        raise InputError(f"{what} must be {items} of shape {wanted}, not {_described(value)}.")
    return array


def _described(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype} of shape {value.shape}"
    return "None" if value is None else f"a {type(value).__name__}"
