"""The interface of an algorithm, and the declaring and checking of its settings."""

import dataclasses
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin, get_type_hints

from .errors import InputError, match_name, whole_number
from .population import Solutions
from .run import Run
from .space import Space

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Algorithm(ABC):
    """The base class of algorithms. A subclass is a frozen dataclass that defines `search`.

    The dataclass's fields are the algorithm's settings. Their values are checked against their
    types, and the command line can set them.

    Attributes
    ----------
    name
        What tables and stores call it. The class name by default.
    revision
        Raise it whenever a seed's result changes, so that stored runs are not reused.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import masr_repro as mr
    >>> @dataclass(frozen=True, kw_only=True)
    ... class RandomSearch(mr.Algorithm):
    ...     scale: float = 1.0
    ...
    ...     def search(self, run):
    ...         while True:
    ...             yield run.evaluate(self.scale * run.stream.rand(run.pop_size, run.space.dim))
    >>> problem = mr.SMMOP(1, dim=20)
    >>> mr.minimize(problem, RandomSearch(scale=0.5), pop_size=10, max_evaluations=30).evaluations
    30
    """

    name: ClassVar[str]
    revision: ClassVar[int] = 1
    min_pop_size: ClassVar[int] = 2
    takes_binary: ClassVar[bool] = True
    #: Whether an equality comes as two constraints, h - tolerance and -h - tolerance, which keep
    #: its sign.
    two_sided_equalities: ClassVar[bool] = False
    #: Whether `search` goes on from `run.earlier`, so that it can resume another revision's
    #: checkpoint.
    takes_earlier_evaluations: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        cls.name = cls.__dict__.get("name", cls.__name__)

    def __new__(cls, *_values: Any, **settings: Any) -> Self:
        """Note which settings are given, since a given value may equal the default."""
        algorithm = super().__new__(cls)
        object.__setattr__(algorithm, "_given", frozenset(settings))
        return algorithm

    def __post_init__(self) -> None:
        kinds = get_type_hints(type(self))
        for field in dataclasses.fields(self):
            limits = declared(type(self), field.name).get("range")
            value = checked(field.name, kinds[field.name], getattr(self, field.name), limits)
            object.__setattr__(self, field.name, value)

    @abstractmethod
    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation, without end.

        The caller stops it when the budget is spent.

        Parameters
        ----------
        run
            The bounds, the budget, the random stream and `evaluate`.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class FirstFront(mr.MPMMEA):
        ...     def search(self, run):
        ...         for population in super().search(run):
        ...             fronts = mr.operators.non_dominated_sort(population.objs)
        ...             yield population.take(fronts == 1)
        """

    def check(self, space: Space, pop_size: int) -> None:
        """Refuse a space or a population size that the method cannot work with."""
        if pop_size < self.min_pop_size:
            raise InputError(
                f"A population of {pop_size} is too small for {self.name} to split and mate. "
                f"Use at least {self.min_pop_size}."
            )
        if len(space.binary) and not self.takes_binary:
            raise InputError(
                f"{self.name} moves through continuous space and cannot take binary variables. "
                "Use Scout, MASR-MMEA-safe or SparseEA."
            )

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return 80.0 * pop_size * dim + 8.0 * pop_size**2

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Return the evaluations that the first generation needs: the least budget."""
        return pop_size

    def at_revision(self, revision: int) -> Self | None:
        """Return a copy with the settings under which it runs as a revision did, if any do."""
        return self if revision == self.revision else None

    def with_settings(self, settings: Mapping[str, object]) -> Self:
        """Return a copy with some settings changed. Text is read as the setting's type."""
        kinds = get_type_hints(type(self))
        known = [field.name for field in dataclasses.fields(self)]
        changes: dict[str, Any] = {}
        for given, value in settings.items():
            name = match_name(f"{self.name} setting", given, known)
            changes[name] = parsed(kinds[name], value) if isinstance(value, str) else value
        if not changes:
            return self
        changed = dataclasses.replace(self, **changes)
        object.__setattr__(changed, "_given", vars(self)["_given"] | changes.keys())
        return changed

    def with_defaults(self, settings: Mapping[str, object]) -> Self:
        """Change those of some settings that were neither given nor set by a subclass."""
        changes = {}
        for name, value in settings.items():
            defaults = sum(name in vars(each) for each in type(self).__mro__)
            if defaults <= 1 and name not in vars(self)["_given"]:
                changes[name] = value
        return self.with_settings(changes)


def setting(default: Any, about: str, least: float = -math.inf, most: float = math.inf) -> Any:
    """Declare a setting with the sentence that `masr-repro list` shows, and a number's range."""
    return dataclasses.field(default=default, metadata={"about": about, "range": (least, most)})


def declared(algorithm: type, name: str) -> dict[str, Any]:
    """Return what `setting` was told. A subclass that only changes the default inherits it."""
    for each in algorithm.__mro__:
        field = vars(each).get("__dataclass_fields__", {}).get(name)
        if field and field.metadata:
            return dict(field.metadata)
    return {}


def parsed(kind: object, text: str) -> object:
    """Read text as a value of `kind`. Text that does not fit is left for `checked` to refuse."""
    for option in _options(kind):
        for value in _meanings(option, text):
            if _fits(option, value):
                return value
    return text if kind is not int else next(iter(_meanings(float, text)), text)


def checked(name: str, kind: object, value: Any, limits: tuple[float, float] | None) -> object:
    """Return a setting's value as its type, or refuse it."""
    options = _options(kind)
    fitting = [option for option in options if _fits(option, value)]
    if not fitting:
        wanted = " or ".join(map(_described, options))
        raise InputError(f"The setting {name} must be {wanted}, not {value!r}.")
    if type(value) not in fitting and fitting[0] is float:
        value = float(value)
    if type(value) not in fitting and fitting[0] is int:
        value = whole_number(f"The setting {name}", value, -(2**53))
    if limits and isinstance(value, int | float) and not limits[0] <= value <= limits[1]:
        least, most = limits
        allowed = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"The setting {name} must be {allowed}, not {value:g}.")
    return value


def _options(kind: object) -> list[object]:
    """Return the members of a union, with `str` last because it takes any text."""
    members = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    return sorted(members, key=lambda member: member is str)


def _meanings(kind: object, text: str) -> list[object]:
    if get_origin(kind) is Literal:
        return [each for each in get_args(kind) if each in _meanings(type(each), text)]
    if kind is bool:
        return [_TRUTH[text.lower()]] if text.lower() in _TRUTH else []
    if kind is NoneType:
        return [None] if text.lower() == "none" else []
    try:
        return [float(text) if kind in (int, float) else text]
    except ValueError:
        return []


def _fits(kind: object, value: Any) -> bool:
    """A type that is not known here takes any value."""
    if get_origin(kind) is Literal:
        return value in get_args(kind)
    if kind is bool or kind is NoneType:
        return type(value) is kind
    if kind is int or kind is float:
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            return False
        return kind is float or (value % 1 == 0 and not isinstance(value, bool))
    return True


def _described(kind: object) -> str:
    if get_origin(kind) is Literal:
        return f"one of {', '.join(map(str, get_args(kind)))}"
    names: dict[object, str] = {bool: "true or false", int: "a whole number", NoneType: "none"}
    return names.get(kind, "a finite number")
