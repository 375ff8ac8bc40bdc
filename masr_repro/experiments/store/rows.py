"""One stored run, and its cells under the headings of a CSV file."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ... import registry
from ...core.errors import InputError
from ...files.text import number
from .traces import Trace

FORMAT = 1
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


def metric_of(key: str) -> StoredMetric:
    """Describe one of our metrics, or an outside one."""
    if outside := _OUTSIDE.fullmatch(key):
        return StoredMetric(outside[1], outside[1], outside[2] == "max")
    ours = registry.metric(key)
    return StoredMetric(key, ours.title, ours.more_is_better)


def is_metric(heading: str) -> bool:
    """Tell a metric's column from one that a user has added."""
    return heading in registry.METRICS or (heading[-1:] == ")" and bool(_OUTSIDE.match(heading)))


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
        items = re.split(r"(?<!,) (?=\w+=)", self.settings) if self.settings else []
        return {name: value for name, _, value in (item.partition("=") for item in items)}

    def identities(self) -> list["Setup"]:
        """Return the forms under which its runs are found, by hash and by list."""
        listed = str(sorted(self.changes.items()))
        by_hash = [self._replace(settings="")] if self.digest else []
        by_list = [self._replace(digest="", settings=listed)] if self.settings != UNKNOWN else []
        return by_hash + by_list


@dataclass(frozen=True)
class Row:
    """A finished run. A store keeps its `trace` in a file apart, and `Store.trace` reads that."""

    setup: Setup
    seed: int
    evaluations: int
    scores: dict[str, float] = field(default_factory=dict)
    trace: Trace | None = field(default=None, compare=False, repr=False)

    def cells(self) -> dict[str, object]:
        """Return the cells that are not empty, by heading."""
        setup = self.setup
        sizes = dict(zip(SIZES, setup[2:7], strict=True)) | {"evaluations": self.evaluations}
        texts = "algorithm", "problem", "origin", "settings", "digest"
        known = {**sizes, **{name: getattr(setup, name) for name in texts}}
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
        origin, settings = (
            "" if text in _EMPTY else text
            for text in (cells.get("origin", ""), cells.get("settings", UNKNOWN))
        )
        # A spreadsheet takes some hashes for numbers, and rewrites them.
        hashed = text if DIGEST.fullmatch(text := cells.get("digest", "").lower()) else ""
        if not hashed and settings == UNKNOWN:
            raise ValueError(f"the digest {text!r} is damaged, and no settings stand in for it")
        origin = origin or ("a file of unknown name" if hashed == _IMPORTED else "")
        if not origin and (lost := [name for name in SIZES if name not in cells]):
            raise InputError(f"the column {lost[0]} is missing. Put it back")
        m, d, sets, n, budget = (_whole(cells, name) for name in SIZES)
        identity = _whole(cells, "revision"), hashed, origin, settings
        setup = Setup(cells["algorithm"], cells["problem"], m, d, sets, n, budget, *identity)
        filled = (name for name, text in cells.items() if text not in _EMPTY and is_metric(name))
        scores = {name: _number(name, cells[name]) for name in filled}
        return cls(setup, _whole(cells, "seed"), _whole(cells, "evaluations"), scores)


def _number(name: str, text: str) -> float:
    if (value := number(text)) is None:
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
