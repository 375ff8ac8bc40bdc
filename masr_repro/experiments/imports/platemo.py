"""The result files that PlatEMO saves under MATLAB."""

import re
import warnings
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, fold
from ...registry import ALGORITHMS, NOT_REPRODUCED

SIZE_LIMIT = 2**30
#: PlatEMO's problems whose names hold an underscore, and the paper's.
_PROBLEMS = (
    r"Sparse_[A-Z]+\d?|SMMOP\d|D?C\d_DTLZ\d+|ZXH_CF\d+|MaOPP_[a-z]+|SO_ISCSO_\d+|[CN]I_[HML]S"
    r"|MMOP_[HMLN]S\d+|(?:BBOB|CEC\d+|EOPCCV|IMMOEA|MOEAD(?:DE|M2M)|RMMEDA|SOP)_F\d+"
)


class NotARun(InputError):
    """A file holds something else than a run, or is `damaged`."""

    def __init__(self, message: str, damaged: bool = False) -> None:
        super().__init__(message)
        self.damaged = damaged


class FileName(NamedTuple):
    """What a result file's name says. Both names may hold underscores, so some are `guessed`."""

    algorithm: str
    problem: str
    run: int
    guessed: bool

    @classmethod
    def of(cls, path: Path, algorithm: str | None = None) -> "FileName | None":
        """Split a name by PlatEMO's folder, by the `algorithm`, or by the names that we know."""
        parts = re.fullmatch(r"(.+_.+)_M\d+(?:_D\d+)?_(\d+)", path.stem, re.IGNORECASE)
        if not parts:
            return None
        both, run = parts[1], int(parts[2])
        splits = [(both[:k], both[k + 1 :]) for k in range(1, len(both) - 1) if both[k] == "_"]
        given = path.resolve().parent.name.casefold(), (algorithm or "").casefold()
        ours = set(map(fold, [*ALGORITHMS, *NOT_REPRODUCED]))
        sure = [
            *(each for each in splits if re.fullmatch(r"(?i)Sparse_[A-Z]+|SMMOP\d", each[1])),
            *(each for each in splits if each[0].casefold() in given),
            *(each for each in splits if re.fullmatch(_PROBLEMS, each[1], re.IGNORECASE)),
            *(each for each in splits[-1:] if len(splits) == 1 or fold(each[0]) in ours),
        ]
        return cls(*(sure or splits[-1:])[0], run, not sure)


@dataclass(frozen=True, eq=False)
class PlatemoRun:
    """A saved run's last population, and the last value of each metric in the file.

    `algorithm`, `problem` and `run` come from the file's name, and are None if it was changed.
    `evaluations` is 0 in a file of PlatEMO 1.x, which did not save it.
    """

    algorithm: str | None
    problem: str | None
    run: int | None
    evaluations: int
    metrics: dict[str, float]
    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    cons: Floats = field(repr=False)


def read_platemo(path: str | PathLike[str]) -> PlatemoRun:
    """Read a file such as `Data/NSGAII/NSGAII_ZDT1_M2_D30_1.mat`. It needs the `platemo` extra.

    The result has the last population's `decs`, `objs` and `cons`, and the saved `metrics`.
    """
    try:
        from matio import load_from_mat
    except ImportError:
        raise InputError(
            "PlatEMO's files need mat-io. Install the `platemo` extra: pip install '.[platemo]'."
        ) from None
    path = Path(path)
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file.")
    if path.stat().st_size > SIZE_LIMIT:
        raise InputError(f"{path} is larger than the limit of {SIZE_LIMIT >> 20} MiB.")
    try:
        with warnings.catch_warnings(action="ignore"):
            saved = load_from_mat(str(path))
        if not saved.keys() & {"result", "Population"}:
            raise NotARun(f"{path} holds no run of PlatEMO's: it has no `result`.")
        evaluations, population = (
            saved["result"][-1] if "result" in saved else (0, saved["Population"])
        )
        solutions = [each.properties for each in np.ravel(population)]
        decs, objs, cons = (_stacked(solutions, name) for name in ("dec", "obj", "con"))
        metrics = _last_values(saved["metric"]) if "metric" in saved else {}
        spent = int(np.ravel(evaluations)[0])
        if not objs.size or spent < 0:
            raise ValueError("the last population is empty")
    except NotARun:
        raise
    except Exception as error:  # the reader fails in many ways on a damaged file
        raise NotARun(
            f"{path} is not a whole result file of PlatEMO, with populations in `result` or, as in "
            f"PlatEMO 1.x, in `Population` ({type(error).__name__}: {error!s:.80}).",
            damaged=True,
        ) from None
    algorithm, problem, run, _ = FileName.of(path) or (None, None, None, None)
    return PlatemoRun(algorithm, problem, run, spent, metrics, decs, objs, cons)


def _stacked(solutions: list[dict[str, Any]], name: str) -> Floats:
    return np.array([np.ravel(each[name]) for each in solutions], np.float64)


def _last_values(struct: Any) -> dict[str, float]:
    columns = {name: np.ravel(struct[name].item()) for name in struct.dtype.names or ()}
    numeric = {name: each for name, each in columns.items() if each.dtype.kind in "fiub"}
    return {name.lower(): float(values[-1]) for name, values in numeric.items() if len(values)}
