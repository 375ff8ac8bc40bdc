"""The result files that PlatEMO saves under MATLAB, and their runs as rows of a store."""

import math
import re
import warnings
from collections import Counter, defaultdict
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, fold
from ...files.results import read_front
from ...problems.metrics import best_rows
from ...problems.metrics.indicators import beyond_limit, igd, most_points, plain_hv, scaled_hv
from ...problems.real_world.instances import REAL_WORLD
from ...problems.suites.smmop import SMMOP, SMMOPS
from ...registry import ALGORITHMS, NOT_REPRODUCED, problem_key, score
from ..store.rows import (
    FinalPopulation,
    Row,
    Setup,
    Trace,
    hv_key,
    igd_key,
    metric_of,
    outside_metric,
)
from .outside import (
    FAILED,
    RUNTIME,
    UNKNOWN_DIRECTION,
    Hints,
    Notes,
    budget_behind,
    cell_of,
    setup_of,
)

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


def import_matio() -> ModuleType:
    """Import mat-io, but undo its change to an option of pandas, which breaks pandas 2.2."""
    import pandas as pd

    option, kept = "future.infer_string", nullcontext()
    if pd.__version__.startswith("2."):  # later, mat-io's value is the default
        kept = pd.option_context(option, pd.get_option(option))
    try:
        with kept, warnings.catch_warnings(action="ignore"):
            return import_module("matio")
    except ImportError:
        raise InputError(
            "PlatEMO's files need mat-io. Install the `platemo` extra: pip install '.[platemo]'."
        ) from None


def read_platemo(path: str | PathLike[str]) -> PlatemoRun:
    """Read a run that PlatEMO has saved under MATLAB. It needs the `platemo` extra.

    Parameters
    ----------
    path
        A file such as `Data/NSGAII/NSGAII_ZDT1_M2_D30_1.mat`.

    Returns
    -------
    PlatemoRun
        The last population's `decs`, `objs` and `cons`, the `evaluations` and the saved `metrics`,
        and from the file's name the `algorithm`, the `problem` and the number of the `run`.

    Examples
    --------
    >>> runs = [read_platemo(path) for path in sorted(Path("Data").glob("NSGAII/*.mat"))]
    >>> scores = {run.run: run.metrics["igd"] for run in runs}
    """
    matio = import_matio()
    path = Path(path)
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file.")
    if path.stat().st_size > SIZE_LIMIT:
        raise InputError(f"{path} is larger than the limit of {SIZE_LIMIT >> 20} MiB.")
    try:
        with warnings.catch_warnings(action="ignore"):
            saved = matio.load_from_mat(str(path))
        if not saved.keys() & {"result", "Population"}:
            raise NotARun(f"{path} holds no run of PlatEMO's: it has no `result`.")
        # Some algorithms save a further column.
        evaluations, population, *_ = (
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


def platemo_rows(paths: list[Path], hints: Hints, notes: Notes) -> list[Row]:
    """Read result files, and note those that hold no run, or none with a score."""
    rows, guessed, skipped = [], set[str](), False
    reference = read_front(hints.reference_front, hints.encoding) if hints.reference_front else None
    for path in paths:
        name = FileName.of(path, hints.algorithm)
        try:
            run = read_platemo(path)
        except InputError as error:
            if not isinstance(error, NotARun) or (name and error.damaged):
                raise
            notes.add("Skipped, as no run of PlatEMO's is in it", "file", path)
            continue
        if not name:
            raise InputError(f"Name {path} as PlatEMO does: ALGORITHM_PROBLEM_M2_D100_RUN.mat.")
        if name.guessed:
            guessed.add(name.algorithm)
            _check_guess(path, name, guessed, hints, notes)
        row = _row(path, name, run, hints, reference, notes)
        if row:
            rows.append(row)
        else:
            skipped = True
    if skipped and not any(row.scores.keys() - {RUNTIME} for row in rows):
        return []  # failures alone, which are imported once the other runs can be scored
    _require_one_problem(rows, hints)
    return rows if hints.pop_size else _without_archive_sizes(rows, notes)


def _check_guess(path: Path, name: FileName, guessed: set[str], hints: Hints, notes: Notes) -> None:
    """Under one name, wrong guesses would pool the runs of different problems."""
    advice = "keep the files in a folder named as the algorithm, as PlatEMO does"
    if hints.algorithm and len(guessed) > 1:
        raise InputError(f"The name of {path} does not show where the problem's starts: {advice}.")
    notes.add(f"Took {name.algorithm!r} for the algorithm (otherwise, {advice})", "file", path.name)


def _row(
    path: Path,
    name: FileName,
    run: PlatemoRun,
    hints: Hints,
    reference: Floats | None,
    notes: Notes,
) -> Row | None:
    sizes = {"M": run.objs.shape[1], "D": run.decs.shape[1], "N": hints.pop_size or len(run.objs)}
    sizes["max_evaluations"] = hints.max_evaluations or budget_behind(run.evaluations, sizes["N"])
    if problem_key(name.problem).upper() in SMMOPS and hints.sets:
        sizes["np"] = hints.sets
    algorithm = hints.algorithm or name.algorithm
    setup = setup_of(algorithm, name.problem, sizes, f"PlatEMO file {path.name}")
    finite = np.isfinite(run.objs).all(axis=1)
    front = run.objs[finite][best_rows(run.objs[finite], run.cons[finite])]
    old = not run.evaluations
    scores, failed = {}, {}
    for metric, value in run.metrics.items():
        # PlatEMO 1.x did not scale its HV.
        key = outside_metric("HV 1.x", True) if old and metric == "hv" else hints.metric(metric)
        if key is None:
            notes.add(UNKNOWN_DIRECTION, "metric", metric)
        elif math.isfinite(value):
            scores[key] = value
        elif metric == "hv" and not len(front):
            scores[key] = 0.0
        else:
            failed[key] = f"its {metric_of(key).title} is {value}".replace("nan", "NaN")
    scores |= _rescored(path, run, setup, front) | _referred(path, front, hints, reference, notes)
    if not len(front):
        notes.add(f"{FAILED}, as no solution is feasible (any HV is 0)", "file", path)
    elif failed:
        notes.add(f"{FAILED}, as {' and '.join(failed.values())}", "file", path)
    elif not scores.keys() - {RUNTIME}:
        kind = "a PlatEMO 1.x run" if old else "a run"
        why = f"{kind} without a metric (--reference-point or --reference-front scores it)"
        notes.add(f"Skipped, as {why}", "file", path)
        return None
    trace = Trace([run.evaluations], [front])
    final = FinalPopulation(run.decs[finite], run.objs[finite], run.cons[finite])
    unscored = frozenset(failed).difference(scores)
    return Row(setup, name.run, run.evaluations, scores, trace, final, unscored)


def _rescored(path: Path, run: PlatemoRun, setup: Setup, front: Floats) -> dict[str, float]:
    """Score the population ourselves, where the problem is one of the paper's."""
    if setup.problem in REAL_WORLD and setup.objectives == 2:
        return {"hv": scaled_hv(front, np.ones((1, 2))) if len(front) else 0.0}
    if setup.problem not in SMMOPS:
        return {}
    problem = SMMOP(
        int(setup.problem[-1]), dim=setup.dim, sets=setup.sets, objectives=setup.objectives
    )
    if not np.allclose(problem.evaluate(run.decs), run.objs, rtol=1e-6, atol=1e-9):
        raise InputError(
            f"The objectives in {path} are not those of {problem.name} with np = {setup.sets} and "
            "theta = 0.1. Check --sets."
        )
    return score(problem, run)


def _referred(
    path: Path, front: Floats, hints: Hints, reference: Floats | None, notes: Notes
) -> dict[str, float]:
    """Score a front against the user's reference point and reference front."""
    scores, point, width = {}, hints.reference_point, front.shape[1]
    unsuited = f"Not scored, as the reference does not suit {width} objectives"
    if point and len(point) != width:
        notes.add(unsuited, "file", path)
    elif point and len(front) > most_points(width):
        notes.add(f"{beyond_limit(width)} Not scored", "file", path)
    elif point:
        scores[hv_key(point)] = plain_hv(front, point)
    if reference is not None and reference.shape[1] != width:
        notes.add(unsuited, "file", path)
    elif reference is not None and len(front):
        scores[igd_key(hints.reference_front or "")] = igd(front, reference)
    return scores


def _require_one_problem(rows: list[Row], hints: Hints) -> None:
    key = igd_key(hints.reference_front or "")
    problems = sorted({row.setup.problem for row in rows if key in row.scores})
    if len(problems) > 1:
        raise InputError(
            f"One --reference-front cannot be that of both {problems[0]} and {problems[1]}. "
            "Import the files of one problem at a time."
        )


def _without_archive_sizes(rows: list[Row], notes: Notes) -> list[Row]:
    """A file does not state N. The last population's size is N, unless it is an archive.

    A size is believed if it is round, divides the evaluations, or is that of several runs.
    """
    cells: dict[Setup, list[Row]] = defaultdict(list)
    for row in rows:
        cells[cell_of(row.setup)._replace(pop_size=0)].append(row)
    kept = []
    for cell in cells.values():
        sizes = Counter(row.setup.pop_size for row in cell)
        lone = [row for row in cell if sizes[row.setup.pop_size] == 1 and row.setup.pop_size % 10]
        if len(sizes) > 1 and any(row.evaluations % row.setup.pop_size for row in lone):
            text = "N is unknown, as the last populations' sizes vary (--pop gives it)"
            notes.add(text, "algorithm", cell[0].setup.algorithm)
            cell[:] = [replace(row, setup=row.setup._replace(pop_size=0)) for row in cell]
        kept += cell
    return kept
