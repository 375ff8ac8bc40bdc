"""The interface of an algorithm."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self, get_type_hints

from .errors import InputError, match_name
from .population import Solutions
from .run import Run
from .settings import checked, declared, parsed
from .space import Space


@dataclasses.dataclass(frozen=True, kw_only=True)
class Algorithm(ABC):
    """Base class of algorithms. Dataclass fields are its settings; `search` is the method.

    Attributes
    ----------
    name
        What tables and stores call it. The class name by default.
    revision
        Raise it whenever a seed's result changes, so that stored runs are not reused.
    """

    name: ClassVar[str]
    revision: ClassVar[int] = 1
    min_pop_size: ClassVar[int] = 2
    takes_binary: ClassVar[bool] = True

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
        """Yield the population after the start and after each generation, without end."""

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
        classes = [vars(each) for each in type(self).__mro__]
        given = vars(self)["_given"] | {n for n in settings if sum(n in c for c in classes) > 1}
        return self.with_settings({n: value for n, value in settings.items() if n not in given})
