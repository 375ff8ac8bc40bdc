"""The user's own modules: those that are neither Python's, nor installed, nor ours."""

import ast
import hashlib
import importlib
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from importlib.machinery import all_suffixes
from pathlib import Path

#: A hash of each module's file, by the module's name.
Modules = Mapping[str, str]

_PACKAGE = Path(__file__).resolve().parents[1]
_LIBRARIES = {sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")}
_loaded: dict[str, str] = {}  # what each module's hash was when we last saw to its being fresh


def own_modules(names: Iterable[str]) -> Modules:
    """Return the user's modules among some, and those that they import in turn. Nothing is run."""
    found: dict[str, str] = {}
    waiting, seen = list(names), set[str]()
    while waiting:
        name = waiting.pop()
        is_ours = name.partition(".")[0] == _PACKAGE.name  # a table asks for these in every cell
        if not name or name in seen or is_ours:
            continue
        seen.add(name)
        parent = name.rpartition(".")[0]
        waiting.append(parent)
        path = _file(name)
        if path and is_own(path):
            found[name] = file_hash(path)
            if path.suffix == ".py":
                waiting += imported(path.read_bytes(), name if path.stem == "__init__" else parent)
    return dict(sorted(found.items()))


@lru_cache
def imported(source: str | bytes, package: str = "") -> tuple[str, ...]:
    """Return the names of all that some code may import, within its functions too."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):  # importing it will say so
        return ()
    return tuple(name for node in nodes for name in _named(node, package))


def file_hash(path: Path) -> str:
    """Return a short hash of a file, whatever its line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:12]


def _differing(modules: Modules) -> list[str]:
    """Return those of some modules that an import here would find with other contents."""
    paths = {name: _file(name) for name in modules}
    return [name for name, path in paths.items() if path and file_hash(path) != modules[name]]


def unavailable(modules: Modules) -> list[str]:
    """Get this process ready to run some modules. Return those of which it has another text.

    One that it has already imported stays right when its file is edited.
    """
    importlib.invalidate_caches()
    present = modules.keys() & sys.modules.keys()
    if all(_loaded.get(name) == modules[name] for name in present):
        names = _differing({name: modules[name] for name in modules.keys() - present})
        if not names:
            note_fresh(modules)
    else:
        names = _differing(modules)
        if not names:
            forget_edited(modules)
    return sorted(names)


def forget_edited(modules: Modules) -> bool:
    """Make sure that importing some modules gives their present text. Tell whether any was old.

    If one was, all go, since the others may have copied from it.
    """
    importlib.invalidate_caches()
    unseen = modules.keys() & sys.modules.keys() - _loaded.keys()
    edited = bool(_differing(_loaded)) or any(map(_may_be_old, unseen))
    if edited:
        for name in [*_loaded, *modules]:
            sys.modules.pop(name, None)
        _loaded.clear()
    note_fresh(modules)
    return edited


def note_fresh(modules: Modules) -> None:
    """Note that what this process has imported of some modules is their present text."""
    _loaded.update(modules)


def _may_be_old(name: str) -> bool:
    """Tell whether a module that others imported has been written since this process began."""
    import psutil

    path = _file(name)
    return bool(path and path.stat().st_mtime > psutil.Process().create_time())


def _named(node: ast.AST, package: str) -> Iterator[str]:
    match node:
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module, names, level):
            home = package.split(".")[: len(package.split(".")) + 1 - level] if level else []
            base = ".".join(filter(None, [*home, module]))
            yield base
            yield from (f"{base}.{alias.name}" for alias in names)
        case ast.Call(function, [ast.Constant(str(name)), *_]):
            if ast.unparse(function).endswith(("import_module", "__import__")):
                yield name


def _file(name: str) -> Path | None:
    """Return the file that a new process would import, without importing its package."""
    top, *parts = name.split(".")
    if not top or top == "__main__":
        return None
    specs = (finder.find_spec(top, None) for finder in sys.meta_path)
    spec = next(filter(None, specs), None)
    if not spec:
        return None
    path = Path(spec.origin) if spec.has_location and spec.origin else None
    folders = [Path(folder) for folder in spec.submodule_search_locations or ()]
    for part in parts:
        stems = [folder / stem for folder in folders for stem in (f"{part}/__init__", part)]
        files = (Path(f"{stem}{suffix}") for stem in stems for suffix in all_suffixes())
        path = next((file for file in files if file.is_file()), None)
        folders = [folder / part for folder in folders]
    return path if path and path.is_file() else None


def is_own(path: Path) -> bool:
    """Tell whether a file is neither Python's, nor installed, nor ours."""
    installed = {"site-packages", "dist-packages"}.intersection(path.parts)
    library = any(map(path.is_relative_to, _LIBRARIES))
    return not (installed or library or path.resolve().is_relative_to(_PACKAGE))
