"""The code behind a run: the hash under which it is stored, and whether a worker has that code.

A source is the hash of a file or an object. After a dot follows that of what else counts, which
is mostly the user's own modules. Releases up to 8dc666f stored the first part alone.
"""

import platform
import re
from functools import cache
from pathlib import Path

from ...algorithms.platemo.algorithm import PlatEMOAlgorithm
from ...core.algorithm import Algorithm
from ...core.errors import InputError
from ...files.own_modules import Modules, file_hash, own_modules, unavailable
from ...files.user_code import LOADED
from ..store.rows import Setup, digest
from .fingerprints import fingerprint, is_importable

_MODULES: dict[str, Modules] = {}  # by the sources that were made of them


def source_of(main: str, modules: Modules, more: object = None) -> str:
    """Return the source for a hash, the modules behind it, and anything `more`."""
    if not (modules or more):
        return main
    _MODULES[source := f"{main}.{digest([modules, more])}"] = modules
    return source


def algorithm_source(algorithm: Algorithm) -> str:
    """Return an algorithm's source. Ours and installed ones have none, and go by their revision."""
    if isinstance(algorithm, PlatEMOAlgorithm):  # it carries the hash of its MATLAB files itself
        return ""
    kind = type(algorithm)
    if file := LOADED.get(kind.__module__):
        main, modules = file
    elif is_importable(kind):
        main, modules = "", own_modules([kind.__module__])
    else:
        main, modules = fingerprint(kind)
    if not (main or modules):
        return ""
    # Two objects of one class may differ in more than the settings that a row lists.
    hidden = {k: v for k, v in vars(algorithm).items() if k[0] == "_" and k != "_given"}
    state = fingerprint(hidden)
    return source_of(main, {**modules, **state.modules}, hidden and state.digest)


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
    if names := unavailable(modules):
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
