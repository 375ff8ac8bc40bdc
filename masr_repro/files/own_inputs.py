"""What a user's code depends on beside its text: the state of its modules, and data files.

A worker imports the user's modules anew, and would miss a value that was set after the import. So
the values that the code uses travel with it, and count in the hash under which its runs are stored.
"""

import ast
import contextlib
import hashlib
import importlib
import io
import os
import pickle
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import cache, lru_cache, reduce
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from .own_modules import is_own

#: A module's name, then those of any classes within it, and last the variable's.
Variable = tuple[str, ...]

_READERS = re.compile(r"open|load(txt|mat)?|genfromtxt|fromfile|read(_\w+)?")
_WRITE_MODES = {"a", "ab", "at", "w", "wb", "wt"}
_NOT_DATA = re.compile(r"^/(proc|sys|dev|etc|usr)/|/\.cache/|-info/|\.(py|pyc|pyi|nbi|nbc)$")
_opened: ContextVar[tuple[set[Any], ...]] = ContextVar("opened", default=())


class Inputs:
    """The variables of the user's `modules` that an object's code uses, and the files it names."""

    def __init__(self, value: object, modules: Iterable[str]) -> None:
        self._owners: dict[Variable, Any] = {
            (name,): sys.modules[name] for name in modules if name in sys.modules
        }
        self._seen: set[object] = set()
        self._names: set[str] = set()
        self._readers: list[FunctionType] = []
        self._values: dict[Variable, object] = {}
        #: The variables' values, pickled, for `restore`. One that cannot be pickled is left out.
        self.state: dict[Variable, bytes] = {}
        self._follow(value)
        while self._take_variables():
            pass

    def changed(self) -> list[tuple[Variable, object]]:
        """Return the variables, but for those that have a value which their module spells out."""
        return [
            (variable, value)
            for variable, value in sorted(self._values.items())
            if not _is_as_written(variable, value)
        ]

    def named_files(self, settings: Iterable[object]) -> set[Path]:
        """Return the files that the functions which read any have as a constant or a setting."""
        files = set()
        for function in self._readers:
            names, constants = _contents(function.__code__)
            texts = [*constants, *map(function.__globals__.get, names), *settings]
            folders = Path(), Path(function.__code__.co_filename).parent
            for text in texts:
                if isinstance(text, str | Path):
                    files |= {folder / text for folder in folders}
        return set(filter(_is_data, files))

    def _take_variables(self) -> bool:
        """Take the variables whose names the code has. Tell whether there were new ones."""
        count = len(self._seen)
        for place, owner in list(self._owners.items()):
            for name, value in list(vars(owner).items()):
                variable = (*place, name)
                if variable in self._seen or isinstance(value, ModuleType):
                    continue
                is_method = isinstance(owner, type) and hasattr(value, "__get__")
                if is_method or (name in self._names and not name.startswith("__")):
                    self._seen.add(variable)
                    self._take(variable, value, is_method)
        return len(self._seen) > count

    def _take(self, variable: Variable, value: Any, is_method: bool) -> None:
        for wrapped in ("__wrapped__", "fget", "func", "py_func"):
            if isinstance(getattr(value, wrapped, None), FunctionType):
                self._visit(getattr(value, wrapped))
        if _is_definition(variable, value, is_method):
            self._visit(value)
            return
        data = self._follow(value)
        if data:
            self._values[variable] = value
            self.state[variable] = data

    def _follow(self, value: object) -> bytes | None:
        """Visit the functions and classes in a value. Return its pickle, if it has one."""
        file = io.BytesIO()
        pickler = _Finder(file)
        try:
            pickler.dump(value)
        except Exception:  # such as a connection, which each process opens for itself
            return None
        finally:
            for definition in pickler.definitions:
                self._visit(definition)
        return file.getvalue()

    def _visit(self, definition: object) -> None:
        if not isinstance(definition, FunctionType | type) or definition in self._seen:
            return
        self._seen.add(definition)
        if isinstance(definition, type):
            for kind in definition.__mro__:
                if (kind.__module__,) in self._owners:
                    self._owners[kind.__module__, *kind.__qualname__.split(".")] = kind
        elif is_own(Path(definition.__code__.co_filename)):
            names, constants = _contents(definition.__code__)
            self._names |= names | constants  # a constant may be given to getattr
            if any(map(_READERS.fullmatch, names)) and not constants & _WRITE_MODES:
                self._readers.append(definition)
            self._follow((definition.__defaults__, definition.__closure__))


class _Finder(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes each function and class that it pickles."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.definitions: list[object] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType | type):
            self.definitions.append(value)
        return super().reducer_override(value)


def restore(state: Mapping[Variable, bytes]) -> None:
    """Give this process's modules the values of `Inputs.state`. An equal value is left in place."""
    for (module, *classes, name), data in state.items():
        if "<locals>" in classes:
            continue  # such a class travels whole
        owner = reduce(getattr, classes, importlib.import_module(module))
        with contextlib.suppress(Exception):
            if cloudpickle.dumps(vars(owner)[name]) == data:
                continue
        setattr(owner, name, pickle.loads(data))


def _contents(code: CodeType) -> tuple[set[str], set[str]]:
    """Return the names and the text constants of some code, and of the functions within it."""
    names = set(code.co_names)
    constants = {each for each in code.co_consts if isinstance(each, str)}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            more_names, more_constants = _contents(inner)
            names |= more_names
            constants |= more_constants
    return names, constants


def _is_definition(variable: Variable, value: Any, is_method: bool) -> bool:
    """Tell a function or a class that the module's text defines or imports under this name."""
    name = variable[-1]
    if is_method and (name.startswith("__") or not isinstance(value, FunctionType)):
        return True
    if not callable(value) or getattr(value, "__name__", None) != name:
        return False
    home = getattr(value, "__module__", None)
    if is_method:
        return bool(home == variable[0])
    return home != "__main__" and home not in cloudpickle.list_registry_pickle_by_value()


def _is_as_written(variable: Variable, value: object) -> bool:
    module, *path = variable
    file = getattr(sys.modules[module], "__file__", None) or ""
    if not (file.endswith(".py") and Path(file).is_file()):
        return False
    literals = _literals(Path(file).read_bytes())
    if tuple(path) not in literals:
        return False
    literal = literals[tuple(path)]
    return type(literal) is type(value) and repr(literal) == repr(value)


@lru_cache
def _literals(source: bytes) -> dict[Variable, object]:
    """Return the constants that a module and its classes assign."""
    found: dict[Variable, object] = {}

    def read(statements: list[ast.stmt], place: Variable) -> None:
        for statement in statements:
            match statement:
                case ast.ClassDef(name=name, body=body):
                    read(body, (*place, name))
                case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                    with contextlib.suppress(ValueError, TypeError):
                        found[*place, name] = ast.literal_eval(value or ast.Name(name))

    with contextlib.suppress(SyntaxError):
        read(ast.parse(source).body, ())
    return found


@contextlib.contextmanager
def watching_files() -> Iterator[set[Path]]:
    """Give a set that holds, at the end, the data files that Python has read and not written."""
    _listen()
    opened: set[Any] = set()
    files: set[Path] = set()
    start = time.time()
    token = _opened.set((*_opened.get(), opened))
    try:
        yield files
    finally:
        _opened.reset(token)
    written = {path for path, writes in opened if writes}
    for path in {path for path, _ in opened} - written:
        if _is_data(Path(path)) and not start < Path(path).stat().st_mtime <= time.time():
            files.add(Path(path))


def data_hashes(files: Iterable[Path]) -> list[str]:
    """Return the hashes of some files' contents, wherever they lie and whatever their names."""
    hashes = set()
    for path in files:
        with contextlib.suppress(OSError), path.open("rb") as file:
            hashes.add(hashlib.file_digest(file, "sha256").hexdigest())
    return sorted(hashes)


def _is_data(path: Path) -> bool:
    try:
        return path.is_file() and is_own(path) and not _NOT_DATA.search(path.resolve().as_posix())
    except (OSError, ValueError):  # a text that cannot be a file's name
        return False


@cache
def _listen() -> None:
    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and _opened.get() and not isinstance(arguments[0], int):
            path, _, flags = arguments
            writes = bool(flags & (os.O_WRONLY | os.O_RDWR))
            for opened in _opened.get():
                opened.add((str(Path(os.fsdecode(path)).absolute()), writes))

    sys.addaudithook(note)
