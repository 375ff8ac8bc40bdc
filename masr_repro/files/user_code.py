"""Problems and algorithms from a user's Python file, named as `file.py:name`."""

import hashlib
import importlib.util
import re
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from ..core.errors import InputError
from .own_inputs import data_hashes, watching_files
from .own_modules import Modules, forget_edited, imported, is_own, note_fresh, own_modules

#: Modules of user files are named by this and the hash of their text.
MODULE_PREFIX = "masr_repro_user_"


class UserFile(NamedTuple):
    """The hash of a file's text, and the user's own modules that it imports."""

    digest: str
    modules: Modules


#: What each module of a user's file was made from, by the module's name.
LOADED: dict[str, UserFile] = {}
#: The data files that running each file has read, by the same name.
DATA_READ: dict[str, set[Path]] = {}
_data_then: dict[str, list[str]] = {}
_current: dict[tuple[Path, bytes], ModuleType] = {}
_folders: set[str] = set()  # that we have put on the path


def user_definition(reference: str) -> Any:
    """Return what `file.py:name` names."""
    parts = re.fullmatch(r"(.*\.py):(\w+)", reference, re.IGNORECASE)
    if not parts:
        raise InputError(f"Name the object in the file too, as in {reference.rstrip(':')}:name.")
    path, name = Path(parts[1]).expanduser(), parts[2]
    module = _module(path)
    if not hasattr(module, name):
        defined = [each for each in vars(module) if not each.startswith("_")]
        raise InputError(f"{path} defines no {name!r}. It has: {', '.join(defined) or 'nothing'}.")
    return getattr(module, name)


def user_object(reference: str) -> Any:
    """Return the named object. A class, or a function without arguments, is called to make it."""
    found = user_definition(reference)
    file, _, name = reference.rpartition(":")
    path = Path(file).expanduser()
    try:
        return found() if callable(found) else found
    except Exception as error:
        raise InputError(
            f"Calling {name}() in {path} raised {_described(error, path)}. To solve a function of "
            "the variables, wrap it with masr_repro.Problem.from_function."
        ) from error


def modules_of(path: Path) -> Modules:
    """Return the user's own modules that a file imports."""
    return LOADED[_module(path.expanduser()).__name__].modules


def data_of(path: Path) -> set[Path]:
    """Return the data files that running a file reads."""
    return DATA_READ[_module(path.expanduser()).__name__]


def version_of(reference: str) -> tuple[str, UserFile]:
    """Return what tells one `file.py:name` from another, and from itself before an edit."""
    file, _, name = reference.rpartition(":")
    return name, LOADED[_module(Path(file).expanduser()).__name__]


def _module(path: Path) -> ModuleType:
    """Run a file, unless it has been run and it, its modules and its data are as they were."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    digest = hashlib.sha256(source).hexdigest()[:12]
    repeats = sum(file.digest == digest for file in LOADED.values())
    name = MODULE_PREFIX + digest + (f"_{repeats}" if repeats else "")
    _prefer(str(path.resolve().parent))
    try:
        utf16 = source[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = source.decode("utf-16") if utf16 else importlib.util.decode_source(source)
        if forget_edited(own_modules(imported(text))):
            _current.clear()
        known = _current.get((path.resolve(), source))
        if known and data_hashes(DATA_READ[known.__name__]) == _data_then[known.__name__]:
            return known
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        with watching_files() as files:
            exec(compile(text, str(path), "exec"), vars(module))
    except Exception as error:
        sys.modules.pop(name, None)
        raise InputError(f"Loading {path} raised {_described(error, path)}.") from error
    # Only now are all to be found, since the file may add to the path or compute a module's name.
    held = [each.__name__ for each in vars(module).values() if isinstance(each, ModuleType)]
    LOADED[name] = UserFile(digest, own_modules([*imported(text), *held]))
    DATA_READ[name] = files
    _data_then[name] = data_hashes(files)
    note_fresh(LOADED[name].modules)
    cloudpickle.register_pickle_by_value(module)  # workers need not see the file
    _current[path.resolve(), source] = module
    return module


def _prefer(folder: str) -> None:
    """Let a file import its neighbours, before those of the files that were run earlier."""
    if folder not in sys.path:
        _folders.add(folder)
    others = [each for each in sys.path if each in _folders - {folder}]
    sys.path[:] = dict.fromkeys(
        [*(each for each in sys.path if each not in others), folder, *others]
    )


def error_with_place(error: BaseException) -> str:
    """Describe an error, with the last line of the user's own code that it passed through."""
    where = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        # Code that was sent to a worker has lost its file's name, but its module has not.
        file = frame.f_globals.get("__file__")
        if is_own(Path(file)) if file else frame.f_globals.get("__name__") == "__main__":
            place = Path(file).name if file else "your notebook's cell"
            where = f" ({place}, line {line}, in {frame.f_code.co_name})"
    return f"{type(error).__name__}: {error}{where}"


def _described(error: Exception, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    where = f" at line {lines[-1]}" if lines else ""
    return f"{type(error).__name__}{where}: {str(error).rstrip('.')}"
