"""The hash under which the runs of a user's code are stored, and whether a worker has that code.

A *fingerprint* is the hash of an object that has no file of its own, such as a class in a notebook.
It covers what would travel to a worker: code, with the globals and closures that it uses, and data.
What a worker would import instead counts by its name.

A *source* starts with the hash of a file, or with a fingerprint. After a dot follows the hash of
the user's own modules, and after a plus that of their state and of the data files, if there are
any. Release b732fda stored no part after a plus, and earlier ones none after a dot.
"""

import dis
import hashlib
import platform
import re
import sys
import uuid
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from numbers import Number
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from ...algorithms.platemo.algorithm import PlatEMOAlgorithm
from ...algorithms.pymoo import PymooAlgorithm
from ...core.algorithm import Algorithm
from ...core.errors import InputError
from ...files.own_inputs import Inputs, data_hashes
from ...files.own_modules import Modules, file_hash, own_modules, unavailable
from ...files.user_code import DATA_READ, LOADED, MODULE_PREFIX
from ..store.rows import Setup, digest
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
                module = step.argval
                self.imports.add(module)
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


_MODULES: dict[str, Modules] = {}  # by the sources that were made of them


def source_of(main: str, modules: Modules, more: object = None) -> str:
    """Return the source for a hash, the modules behind it, and anything `more`."""
    if not (modules or more):
        return main
    source = f"{main}.{digest([modules, more])}"
    _MODULES[source] = modules
    return source


def inputs_part(state: str, files: Iterable[Path]) -> str:
    """Return the part of a source that stands for a `state_hash` and for some data files."""
    data = data_hashes(files)
    return f"+{digest([state, data])}" if state or data else ""


def state_hash(inputs: Inputs) -> str:
    """Hash the variables whose values do not stand in their modules' text, if there are any."""
    changed = inputs.changed()
    return fingerprint(changed).digest if changed else ""


def earlier_sources(source: str) -> tuple[str, str]:
    """Return a source as release b732fda stored it, and as those before it did."""
    without_inputs = re.sub(r"\+\w{12}", "", source)
    return without_inputs, without_inputs.partition(".")[0]


def algorithm_source(algorithm: Algorithm) -> str:
    """Return an algorithm's source. Ours and installed ones have none, and go by their revision."""
    if isinstance(algorithm, PlatEMOAlgorithm):  # it carries the hash of its MATLAB files itself
        return ""
    main, modules = _code_of(algorithm)
    settings = [value for name, value in vars(algorithm).items() if name[0] != "_"]
    if not (main or modules) and is_plain(settings):
        return ""
    source = ""
    if main or modules:
        # Two objects of one class may differ in more than the settings that a row lists.
        hidden = {k: v for k, v in vars(algorithm).items() if k[0] == "_" and k != "_given"}
        state = fingerprint(hidden)
        modules = {**modules, **state.modules}
        source = source_of(main, modules, hidden and state.digest)
    inputs = Inputs(algorithm, {**modules, **fingerprint(settings).modules})
    files = inputs.named_files(settings) | DATA_READ.get(type(algorithm).__module__, set())
    state_part = state_hash(inputs)
    # The text of an array, say, is rounded, and so does not tell it from every other.
    by_text = [each for each in settings if goes_by_text(each, algorithm) and not is_plain(each)]
    if by_text:
        state_part += fingerprint(by_text).digest
    return source + inputs_part(state_part, files)


def goes_by_text(value: object, algorithm: Algorithm) -> bool:
    """Tell whether a row lists a setting by its text, rather than by its hash."""
    from_file = type(algorithm).__module__ in LOADED
    return is_plain(value) or (from_file and not re.search(r" at 0x|\.\.\.", repr(value)))


def is_plain(value: object) -> bool:
    """Tell whether a setting's text says all about it."""
    if isinstance(value, tuple | list):
        return all(map(is_plain, value))
    return value is None or isinstance(value, str | Number | PurePath)


def _code_of(algorithm: Algorithm) -> tuple[str, Modules]:
    """Return the hash of an algorithm's class, unless workers import that, and its modules."""
    if isinstance(algorithm, PymooAlgorithm):
        return ("", {}) if algorithm.name.startswith("pymoo:") else fingerprint(algorithm.template)
    kind = type(algorithm)
    if kind.__module__ in LOADED:
        return LOADED[kind.__module__]
    if is_importable(kind):
        return "", own_modules([kind.__module__])
    return fingerprint(kind)


class OtherCode(InputError):
    """A worker would not compute what the store would say it had."""


def needs(setup: Setup, remote: bool) -> tuple[Modules, str | None]:
    """Return what a worker must have: the user's modules, and on a cluster this very package."""
    modules: dict[str, str] = {}
    for source in re.findall(r"\w*\.\w{12}", setup.settings):
        for name, text in _MODULES.get(source, {}).items():
            if modules.setdefault(name, text) != text:
                raise InputError(f"Two of your modules are called {name}. Rename one.")
    return modules, _package() if remote else None


def require(modules: Modules, package: str | None) -> None:
    """Refuse to work in this process, unless it has what a run `needs`."""
    if package and package != _package():
        raise other_package(platform.node())
    names = unavailable(modules)
    if names:
        raise OtherCode(
            f"A worker on {platform.node()} has another version of your module {names[0]}, or "
            "two of your modules have that name. Mend that, and repeat the command."
        )


def other_package(host: str = "") -> OtherCode:
    """Return the refusal of a worker with another version of this package."""
    return OtherCode(
        f"A worker{host and f' on {host}'} has another version of masr-repro. Install "
        "this one there, restart the worker, and repeat the command."
    )


@cache
def _package() -> str:
    root = Path(__file__).parents[2]
    return digest(
        {path.relative_to(root).as_posix(): file_hash(path) for path in root.rglob("*.py")}
    )
