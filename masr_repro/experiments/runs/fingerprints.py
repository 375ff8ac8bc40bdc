"""A hash of an object that has no file of its own, such as a class in a notebook.

It covers what would travel to a worker: code, with the globals and closures that it uses, and
data. What a worker would import instead counts by its name, and the modules' files count apart.
"""

import dis
import hashlib
import re
import sys
import uuid
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from ...files.own_modules import Modules, own_modules
from ...files.user_code import MODULE_PREFIX
from .released_names import hashed_kind, hashed_name, is_ours

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
# What Python notes in a class or a module by itself, or what does not bear on a result.
_INCIDENTAL = re.compile(
    r"_abc_impl|__(dict|weakref|module|doc|firstlineno|slotnames|annotat\w+|dataclass_fields"
    r"|builtins|loader|spec|file)__"
)


class Fingerprint(NamedTuple):
    """The hash of an object, and the user's own modules that it needs."""

    digest: str
    modules: Modules


def fingerprint(value: object) -> Fingerprint:
    """Hash an object. A doubt gives another hash, so that a run is computed rather than reused."""
    walk = _Walk()
    try:
        digest = walk.digest(value).hex()
    except RecursionError:
        digest = uuid.uuid4().hex
    return Fingerprint(digest[:12], own_modules(walk.imports))


def is_importable(value: Any) -> bool:
    """Tell whether a worker gets a function or a class by importing it."""
    module = value.__module__ or "__main__"
    found: Any = sys.modules.get(module)
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value and not _travels(module)


def _travels(module: str) -> bool:
    copied = module == "__main__" or module in cloudpickle.list_registry_pickle_by_value()
    return copied or module.startswith(MODULE_PREFIX) or module not in sys.modules


class _Walk:
    def __init__(self) -> None:
        self.imports: set[str] = set()
        # Each object is kept, so that no other gets its id. One within itself counts by its depth.
        self._seen: dict[int, tuple[object, bytes]] = {}
        self._depth = 0

    def digest(self, value: object) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(ascii(value).encode()).digest()
        if id(value) not in self._seen:
            self._depth += 1
            self._seen[id(value)] = value, b"%d" % self._depth
            total = hashlib.sha256(hashed_kind(value).encode())
            for part in self._parts(value):
                total.update(self.digest(part))
            self._seen[id(value)] = value, total.digest()
            self._depth -= 1
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[object]:
        if type(value) in (tuple, list):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif type(value) in (set, frozenset):
            yield from sorted(map(self.digest, value))
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, ModuleType):
            self.imports.add(value.__name__)
            yield _members(value) if _travels(value.__name__) else value.__name__
        elif isinstance(value, FunctionType | type) and is_importable(value):
            self.imports.add(value.__module__)
            yield from hashed_name(value)
        elif isinstance(value, type):
            yield from (value.__name__, value.__bases__, _members(value))
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, CodeType):
            names = value.co_names, value.co_varnames, value.co_freevars
            yield from (value.co_code, value.co_consts, value.co_exceptiontable, names)
        elif type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            yield from (value.py_func, value.targetoptions)  # its pickle has a random id
        else:
            yield from self._pickled(value)

    def _function(self, function: FunctionType) -> Iterator[object]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from (vars(function), function.__closure__)
        module = ""
        for step in _instructions(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield function.__globals__.get(step.argval)
            elif step.opname == "IMPORT_NAME":
                self.imports.add(module := step.argval)
            elif step.opname == "IMPORT_FROM":
                self.imports.add(f"{module}.{step.argval}")

    def _pickled(self, value: Any) -> Iterator[object]:
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        try:
            parts = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:  # then it cannot go to a worker either, which the runner says
            return
        if isinstance(parts, str):
            self.imports.add(getattr(value, "__module__", None) or "")
            yield from (parts, getattr(value, "__wrapped__", None))
            return
        for part in parts:
            if isinstance(part, dict):
                yield {key: each for key, each in part.items() if not _is_cache(value, key)}
            else:
                yield list(part) if isinstance(part, Iterator) else part


def _is_cache(owner: object, name: object) -> bool:
    """Tell what one of our own classes keeps only to save time."""
    member = getattr(type(owner), str(name), None)
    return isinstance(member, cached_property) and is_ours(member.func)


def _members(owner: object) -> list[tuple[str, object]]:
    return sorted(item for item in vars(owner).items() if not _INCIDENTAL.fullmatch(item[0]))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
