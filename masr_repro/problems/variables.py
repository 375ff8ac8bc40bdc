"""A problem's variables, from a user's bounds, kinds, names and lists of values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats
from ..core.errors import InputError, match_name
from ..core.space import Space
from .labels import Labels, keys_of, labels_of, order_of, read_values

Bounds = ArrayLike | Mapping[str, float] | None
Kinds = str | Sequence[str] | Mapping[str, str]
Choices = Mapping[Any, Iterable[Any]]
Directions = bool | Sequence[bool] | Mapping[str, bool]

_KINDS = ("real", "integer", "binary")


@dataclass(frozen=True, eq=False)
class Choice:
    """One variable's list of values, in the order of the whole numbers that algorithms see.

    Those codes count up from `first_code`. Code 0 is the value that means "not used": 0 or None.
    """

    variable: int
    options: tuple[Any, ...]
    #: What `decs` holds for each option: itself if all are numbers, or else its place in the list.
    numbers: Floats
    first_code: int
    is_numeric: bool

    @classmethod
    def of(cls, variable: int, name: object, given: Iterable[Any]) -> "Choice":
        """Read a user's list."""
        is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        options = list(given) if is_list else []
        if isinstance(given, set | frozenset):
            options.sort(key=repr)  # the same order in every process
        if not options:
            raise InputError(f"The choices of {name!r} must be a list, not {given!r:.60}.")
        is_numeric = all(isinstance(option, Real | np.bool_) for option in options)
        numbers = np.array(options if is_numeric else range(len(options)), np.float64)
        distinct = set(numbers.tolist()) if is_numeric else set(map(repr, options))
        if len(distinct) < len(options) or not np.isfinite(numbers).all():
            raise InputError(f"The choices of {name!r} must be distinct and finite: {given!r:.60}.")
        unused = np.array([each is None or (np.isscalar(each) and each == 0) for each in options])
        order = np.argsort(numbers if is_numeric else ~unused, kind="stable")
        first_code = -int(unused[order].argmax()) if unused.any() else 1
        ordered = tuple(options[k] for k in order)
        return cls(variable, ordered, numbers[order], first_code, is_numeric)

    def places(self, values: Floats) -> NDArray[np.intp]:
        """Return the place in `options` of each value, or refuse one that is not listed."""
        places = np.abs(values[..., None] - self.numbers).argmin(axis=-1)
        unlisted = ~np.isclose(self.numbers[places], values, rtol=1e-12, atol=0)
        if unlisted.any():
            listed = ", ".join(f"{number:g}" for number in np.sort(self.numbers))
            raise InputError(
                f"Variable {self.variable} is {values[unlisted].flat[0]:g}, which is not among its "
                f"{'choices' if self.is_numeric else 'places in the list'}: {listed:.200}."
            )
        return np.asarray(places)


@dataclass(frozen=True, eq=False)
class ListedValues:
    """Converts solutions between the values that users see and the codes that algorithms see."""

    choices: tuple[Choice, ...] = ()

    @property
    def all_numeric(self) -> bool:
        """Whether every listed value is a number."""
        return all(choice.is_numeric for choice in self.choices)

    def to_values(self, codes: Floats) -> Floats:
        """Return the solutions that an algorithm means."""
        values = codes.copy() if self.choices else codes
        for choice in self.choices:
            places = codes[..., choice.variable].astype(np.intp) - choice.first_code
            values[..., choice.variable] = choice.numbers[places]
        return values

    def to_codes(self, values: Floats) -> Floats:
        """Return solutions as an algorithm sees them."""
        codes = values.copy() if self.choices else values
        for choice in self.choices:
            places = choice.places(values[..., choice.variable])
            codes[..., choice.variable] = places + choice.first_code
        return codes

    def to_options(self, values: Floats) -> NDArray[np.object_]:
        """Return solutions with the user's own objects in the listed variables."""
        solutions = values.astype(object)
        for choice in self.choices:
            options = np.fromiter(choice.options, object)
            places = choice.places(values[..., [choice.variable]])
            solutions[..., [choice.variable]] = options[places]
        return solutions

    def from_options(self, solutions: NDArray[np.object_]) -> NDArray[np.object_]:
        """Replace the options that are not numbers by their places. Other cells stay."""
        values = solutions.copy()
        for choice in self.choices:
            if not choice.is_numeric:
                number_of = dict(zip(map(str, choice.options), choice.numbers, strict=True))
                number_of["nan"] = number_of.get("None", np.nan)  # as pandas keeps None
                column = solutions[:, choice.variable]
                values[:, choice.variable] = [number_of.get(str(cell), cell) for cell in column]
        return values


class Variables(NamedTuple):
    """The space that algorithms search, and what users call its variables and their values."""

    space: Space
    names: Labels | None
    #: What labelled input is matched against: the names, or else the labels of the bounds.
    labels: Labels | None
    listed: ListedValues


def read_variables(
    lower: Any,
    upper: Any,
    kinds: Any,
    names: Sequence[str] | None,
    choices: Choices | None,
    scalar_bounds: bool,
) -> Variables:
    """Check a description of variables. Whatever has labels is matched by them."""
    if choices is not None and not isinstance(choices, Mapping):
        raise InputError(f"`choices` must map variables to lists of values, not {choices!r:.60}.")
    choices = choices or {}
    names = None if names is None else tuple(map(str, names))
    given = {"lower": lower, "upper": upper, "kinds": kinds}
    labels = names or _labels_among(given, choices)
    if any(isinstance(each, Mapping) for each in given.values()) or choices:
        names = labels
    lower, upper, kinds = _in_one_order(given, labels, choices)
    if isinstance(kinds, str) and choices and all(np.ndim(each) == 0 for each in (lower, upper)):
        kinds = [kinds] * len(labels or choices)
    low, high, kind = _broadcast(lower, upper, kinds)
    if labels is not None and len(labels) != len(low):
        raise InputError(f"There are {len(labels)} variable names for {len(low)} variables.")
    listed = _listed_values(choices, labels, len(low))
    for choice in listed.choices:
        j, first = choice.variable, choice.first_code
        low[j], high[j], kind[j] = first, first + len(choice.options) - 1, "integer"
    for name, bound, default in (("lower", low, 0), ("upper", high, 1)):
        if given[name] is None:
            if (kind[np.isnan(bound)] != "binary").any():
                raise InputError(f"`{name}` is missing: real and integer variables need bounds.")
            bound[np.isnan(bound)] = default
        _require_finite(name, bound)
    space = _space(low, high, kind, scalar_bounds)
    if listed.choices:
        space.listed = np.array([choice.variable for choice in listed.choices])
    return Variables(space, names, labels, listed)


def _labels_among(given: dict[str, Any], choices: Choices) -> Labels | None:
    """Return the first labels, and after them the listed variables, which need no bounds."""
    listed = [key for key in choices if isinstance(key, str)]
    for each in given.values():
        labels = labels_of(each)
        if labels:
            return (*labels, *(name for name in listed if name not in labels))
    only_lists = given["lower"] is None and given["upper"] is None
    return tuple(listed) if only_lists and listed else None


def _in_one_order(given: dict[str, Any], labels: Labels | None, choices: Choices) -> list[Any]:
    """Put bounds and kinds in the order of the labels. Numbered ones follow the first of them."""
    ordered, numbering = [], None
    for name, each in given.items():
        keys = keys_of(each)
        if keys is None or hasattr(each, "columns"):
            ordered.append(each)
            continue
        own = list(map(str, keys))
        entries = list(each.values() if isinstance(each, Mapping) else each)
        is_counting = keys == list(range(len(keys)))
        if labels and (labels_of(each) or (set(own) == set(labels) and not is_counting)):
            wanted = labels
            unbounded = [key for key in choices if key in labels and key not in own]
            own += unbounded
            entries += ["integer" if name == "kinds" else 0] * len(unbounded)
        else:
            numbering = numbering or tuple(own)
            wanted = numbering if set(own) == set(numbering) else tuple(own)
        ordered.append([entries[k] for k in order_of(own, wanted, f"`{name}`")])
    return ordered


def _listed_values(choices: Choices, labels: Labels | None, dim: int) -> ListedValues:
    names = labels or tuple(f"x{j}" for j in range(dim if choices else 0))
    found: dict[int, Choice] = {}
    for key, options in choices.items():
        if isinstance(key, str) and key in names:
            variable = names.index(key)
        elif isinstance(key, Integral) and 0 <= int(key) < dim:
            variable = int(key)
        else:
            raise InputError(
                f"`choices` has {key!r:.60}, which is neither the name of a variable nor a number "
                f"from 0 to {dim - 1}."
            )
        if variable in found:
            raise InputError(f"`choices` has two lists for {names[variable]!r}.")
        found[variable] = Choice.of(variable, key, options)
    return ListedValues(tuple(found[j] for j in sorted(found)))


def _bound(name: str, given: Any) -> Floats:
    """Return a bound's numbers: NaN if it is not given."""
    try:
        bound = np.atleast_1d(read_values(np.nan if given is None else given, name).numbers)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must hold numbers, not {given!r:.60}.") from None
    if bound.ndim != 1 or not bound.size:
        raise InputError(f"`{name}` must hold one number a variable, not shape {bound.shape}.")
    return bound


def _require_finite(name: str, bound: Floats) -> None:
    for j in np.flatnonzero(~(np.abs(bound) <= 1e150)):
        raise InputError(f"`{name}` must be finite and within 1e150; variable {j} has {bound[j]}.")


def _broadcast(lower: Any, upper: Any, kinds: Any) -> tuple[Floats, Floats, NDArray[np.str_]]:
    """Return one lower bound, upper bound and kind for each variable."""
    given = [kinds] if isinstance(kinds, str) else [str(kind) for kind in kinds]
    spelling = {kind: match_name("kind of variable", kind, _KINDS) for kind in set(given)}
    kind = np.array([spelling[each] for each in given], dtype="U7")
    low, high = _bound("lower", lower), _bound("upper", upper)
    try:
        low, high, kind = (array.copy() for array in np.broadcast_arrays(low, high, kind))
    except ValueError:
        raise InputError(
            f"The lengths differ: {len(low)} lower bounds, {len(high)} upper bounds and "
            f"{len(kind)} kinds. Give one a variable, or a single one for all."
        ) from None
    if not len(low):
        raise InputError("A problem needs at least one variable.")
    return low, high, kind


def _space(low: Floats, high: Floats, kind: NDArray[np.str_], scalar_bounds: bool) -> Space:
    for j in np.flatnonzero(low > high):
        raise InputError(f"Variable {j} has lower bound {low[j]:g} above upper bound {high[j]:g}.")
    integer, binary = kind == "integer", kind == "binary"
    for j in np.flatnonzero(integer & (np.ceil(low) > np.floor(high))):
        raise InputError(f"Integer variable {j} has no integer from {low[j]:g} to {high[j]:g}.")
    for j in np.flatnonzero(binary & ((low > 0) | (high < 1))):
        raise InputError(f"Binary variable {j} needs bounds that include 0 and 1.")
    low[integer], high[integer] = np.ceil(low[integer]), np.floor(high[integer])
    low[binary], high[binary] = 0, 1
    return Space(low, high, integer, binary, scalar_bounds)
