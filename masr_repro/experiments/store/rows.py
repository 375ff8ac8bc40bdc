"""One stored run: its row in a CSV file, and the arrays that are kept beside that."""

import contextlib
import hashlib
import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ... import registry
from ...core.arrays import Floats
from ...core.errors import InputError
from ...files.text import number
from ...files.writing import replacing

Loaded = TypeVar("Loaded")

FORMAT = 1
ARRAYS_FORMAT = 1
SCORES = tuple(registry.METRICS)
SIZES = ("M", "D", "np", "N", "max_evaluations")
#: The headings of a new file. Further metrics follow them, once a row has one.
COLUMNS = (
    *("format", "algorithm", "problem", *SIZES, "seed", "evaluations"),
    *("igdx", "igdx_true", "igd", "hv", "sets_found", "origin", "settings", "revision", "digest"),
)
#: What `settings` holds in rows whose file had lost that column.
UNKNOWN = "?"
DIGEST = re.compile(r"[0-9a-f]{12}")
_OUTSIDE = re.compile(r"(.+) \((min|max)\)")
_EMPTY = ("", "NA", "NaN", "nan", "#N/A")  # as R, pandas and spreadsheets write it


def digest(settings: object) -> str:
    """Return a short hash of some settings."""
    text = json.dumps(settings, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


_IMPORTED = digest("imported")


class StoredMetric(NamedTuple):
    """What a key of `Row.scores` stands for."""

    name: str
    title: str
    more_is_better: bool


def outside_metric(name: str, more_is_better: bool) -> str:
    """Return the key and heading of a metric that we do not compute, such as `GD (min)`."""
    return f"{name} ({'max' if more_is_better else 'min'})"


def hv_key(point: Sequence[float]) -> str:
    """Return the key under which an imported run keeps its hypervolume up to a point."""
    return outside_metric(f"HV at {','.join(f'{value:.15g}' for value in point)}", True)


def igd_key(file: str | Path) -> str:
    """Return the same for its IGD to the front in a file."""
    return outside_metric(f"IGD to {Path(file).name}", False)


def metric_of(key: str) -> StoredMetric:
    """Describe one of our metrics, or an outside one."""
    outside = _OUTSIDE.fullmatch(key)
    if outside:
        return StoredMetric(outside[1], outside[1], outside[2] == "max")
    ours = registry.metric(key)
    return StoredMetric(key, ours.title, ours.more_is_better)


def is_metric(heading: str) -> bool:
    """Tell a metric's column from one that a user has added."""
    return heading in registry.METRICS or (heading[-1:] == ")" and bool(_OUTSIDE.match(heading)))


def read_settings(text: str) -> dict[str, str]:
    """Read a list of settings, whose values may hold spaces.

    >>> read_settings("rate=3 layers=(8, 4)")
    {'rate': '3', 'layers': '(8, 4)'}
    """
    items = re.split(r"(?<!,) (?=\w+=)", text) if text else []
    return {name: value for name, _, value in (item.partition("=") for item in items)}


def settings_text(settings: Mapping[str, object]) -> str:
    """Write settings as `read_settings` reads them."""
    return " ".join(f"{name}={value}" for name, value in settings.items())


class Setup(NamedTuple):
    """Everything but the seed that decides a run's result. A size that is not known is 0.

    `digest` is a hash of every setting, and `settings` lists those that are not the defaults.
    Either is enough to find a run: the list outlasts a new setting, and the hash a lost column.
    `origin` is empty for our own runs.
    """

    algorithm: str
    problem: str
    objectives: int
    dim: int
    sets: int
    pop_size: int
    max_evaluations: int
    revision: int
    digest: str
    origin: str = ""
    settings: str = ""

    @property
    def changes(self) -> dict[str, str]:
        """The listed settings, by name."""
        return read_settings(self.settings)

    def identities(self) -> list["Setup"]:
        """Return the forms under which its runs are found, by hash and by list."""
        listed = str(sorted(self.changes.items()))
        by_hash = [self._replace(settings="")] if self.digest else []
        by_list = [self._replace(digest="", settings=listed)] if self.settings != UNKNOWN else []
        return by_hash + by_list


@dataclass
class Trace:
    """The feasible non-dominated objectives, and some metrics, after so many evaluations.

    All objectives are minimised. The last entry is the run's end. A metric is NaN where it did
    not apply.
    """

    evaluations: list[int] = field(default_factory=list)
    fronts: list[Floats] = field(default_factory=list)
    scores: Mapping[str, list[float]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        """Write it, with the metrics that an earlier trace of the same run has."""
        scores = self.scores
        with contextlib.suppress(DamagedArrays):
            earlier = Trace.load(path)
            if earlier and earlier.evaluations == self.evaluations:
                scores = {**earlier.scores, **scores}
        arrays = {
            "evaluations": self.evaluations,
            "sizes": [len(front) for front in self.fronts],
            "objs": np.concatenate(self.fronts),
        }
        _save(path, arrays | {f"score_{name}": values for name, values in scores.items()})

    @classmethod
    def load(cls, path: Path) -> "Trace | None":
        """Read it, if it is there."""
        return _load(path, "trace", cls._of)

    @classmethod
    def _of(cls, arrays: dict[str, Any]) -> "Trace":
        evaluations, sizes, objs = arrays["evaluations"].tolist(), arrays["sizes"], arrays["objs"]
        scores = {
            name.removeprefix("score_"): values.tolist()
            for name, values in arrays.items()
            if name.startswith("score_")
        }
        lengths = {len(each) for each in (evaluations, sizes, *scores.values())}
        if len(lengths) > 1 or not evaluations or objs.ndim != 2 or sizes.sum() != len(objs):
            raise ValueError("its arrays do not fit together")
        return cls(evaluations, np.split(objs, sizes.cumsum()[:-1]), scores)


@dataclass(frozen=True, eq=False)
class FinalPopulation:
    """A run's end, from which any metric can be measured later. Objectives have their own signs."""

    decs: Floats
    objs: Floats
    cons: Floats
    #: The time of the search, and the machine that it was taken on, if those are known.
    seconds: float = math.nan
    machine: str = ""
    #: How far each objective moved in the run, which `Result.sets` takes as a scale.
    progress: Floats | None = None

    def save(self, path: Path) -> None:
        """Write it."""
        _save(path, {name: value for name, value in vars(self).items() if value is not None})

    @classmethod
    def load(cls, path: Path) -> "FinalPopulation | None":
        """Read it, if it is there."""
        return _load(path, "population", cls._of)

    @classmethod
    def _of(cls, arrays: dict[str, Any]) -> "FinalPopulation":
        decs, objs, cons = arrays["decs"], arrays["objs"], arrays["cons"]
        if not len(decs) == len(objs) == len(cons):
            raise ValueError("its arrays do not fit together")
        seconds, machine = float(arrays["seconds"]), str(arrays["machine"])
        return cls(decs, objs, cons, seconds, machine, arrays.get("progress"))


class DamagedArrays(ValueError):
    """The file of a trace or of a population cannot be read."""


def _save(path: Path, arrays: Mapping[str, Any]) -> None:
    with replacing(path) as file:
        np.savez_compressed(file, format=ARRAYS_FORMAT, **arrays)


def _load(path: Path, kind: str, make: Callable[[dict[str, Any]], Loaded]) -> Loaded | None:
    try:
        with path.open("rb") as file, np.load(file) as saved:
            arrays = dict(saved)
        if arrays["format"] <= ARRAYS_FORMAT:
            return make(arrays)
    except FileNotFoundError:
        return None
    except Exception as error:  # zip, zlib and NumPy fail in many ways on a damaged file
        cause = f"{type(error).__name__}: {error!s:.80}"
        raise DamagedArrays(f"Going on without the damaged {kind} {path} ({cause}).") from error
    raise InputError(f"{path} has format {arrays['format']}, so upgrade masr-repro.")


@dataclass(frozen=True)
class Row:
    """A finished run. A store keeps its `trace` and its `final` population in files apart."""

    setup: Setup
    seed: int
    evaluations: int
    scores: dict[str, float] = field(default_factory=dict)
    trace: Trace | None = field(default=None, compare=False, repr=False)
    final: FinalPopulation | None = field(default=None, compare=False, repr=False)
    #: The metrics for which an imported run's file has a failure in place of a number.
    failed: frozenset[str] = frozenset()

    def without_arrays(self) -> "Row":
        """Return what goes into the CSV file."""
        return replace(self, trace=None, final=None)

    def cells(self) -> dict[str, object]:
        """Return the cells that are not empty, by heading."""
        setup = self.setup
        known = {
            "M": setup.objectives,
            "D": setup.dim,
            "np": setup.sets,
            "N": setup.pop_size,
            "max_evaluations": setup.max_evaluations,
            "evaluations": self.evaluations,
            "algorithm": setup.algorithm,
            "problem": setup.problem,
            "origin": setup.origin,
            "settings": setup.settings,
            "digest": setup.digest,
            "failed_metrics": "; ".join(sorted(self.failed)),
        }
        always = {"format": FORMAT, "seed": self.seed, "revision": setup.revision}
        return always | {name: value for name, value in known.items() if value} | self.scores

    @classmethod
    def of(cls, cells: Mapping[str, str]) -> "Row":
        """Read cells by their headings. A ValueError says what is wrong with them."""
        if _whole(cells, "format", FORMAT) != FORMAT:
            raise ValueError(f"format is {cells['format']!r}")
        for name in ("algorithm", "problem", "seed", "revision"):
            if not cells[name]:
                raise ValueError(f"{name} is empty")
        setup = _setup(cells)
        filled = [name for name, text in cells.items() if text not in _EMPTY and is_metric(name)]
        scores = {name: _number(name, cells[name]) for name in filled}
        failed = frozenset(filter(is_metric, cells.get("failed_metrics", "").split("; ")))
        seed, evaluations = _whole(cells, "seed"), _whole(cells, "evaluations")
        return cls(setup, seed, evaluations, scores, failed=failed)


def _setup(cells: Mapping[str, str]) -> Setup:
    origin, settings = cells.get("origin", ""), cells.get("settings", UNKNOWN)
    origin = "" if origin in _EMPTY else origin
    settings = "" if settings in _EMPTY else settings
    # A spreadsheet takes some hashes for numbers, and rewrites them.
    text = cells.get("digest", "").lower()
    hashed = text if DIGEST.fullmatch(text) else ""
    if not hashed and settings == UNKNOWN:
        raise ValueError(f"the digest {text!r} is damaged, and no settings stand in for it")
    if not origin and hashed == _IMPORTED:
        origin = "a file of unknown name"
    lost = [name for name in SIZES if name not in cells]
    if lost and not origin:
        raise InputError(f"the column {lost[0]} is missing. Put it back")
    return Setup(
        algorithm=cells["algorithm"],
        problem=cells["problem"],
        objectives=_whole(cells, "M"),
        dim=_whole(cells, "D"),
        sets=_whole(cells, "np"),
        pop_size=_whole(cells, "N"),
        max_evaluations=_whole(cells, "max_evaluations"),
        revision=_whole(cells, "revision"),
        digest=hashed,
        origin=origin,
        settings=settings,
    )


def _number(name: str, text: str) -> float:
    value = number(text)
    if value is None:
        raise ValueError(f"{name} is {text!r}, which is not a number")
    return value


def _whole(cells: Mapping[str, str], name: str, default: int = 0) -> int:
    text = cells.get(name, "")
    if text.isdecimal():
        return int(text)
    if text in _EMPTY:
        return default
    value = _number(name, text)
    if not value.is_integer() or re.search(r"[.,]\d{3}$", text):
        raise ValueError(f"{name} is {text!r}; write a whole number in digits alone")
    return int(value)
