"""PlatEMO's result files as rows of a store."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...files.fronts import read_front
from ...problems.metrics.distances import igd
from ...problems.metrics.hypervolume import MOST_OBJECTIVES, plain_hv, scaled_hv
from ...problems.metrics.metric import best_rows
from ...problems.real_world.instances import REAL_WORLD
from ...problems.suites.smmop import SMMOP, SMMOPS
from ...registry import problem_key, score
from ..store.fronts import hv_key, igd_key
from ..store.rows import Row, Setup, metric_of, outside_metric
from ..store.traces import Trace
from .outside import FAILED, RUNTIME, UNKNOWN_DIRECTION, Hints, Notes, budget_behind, setup_of
from .platemo import FileName, NotARun, PlatemoRun, read_platemo


def platemo_rows(paths: list[Path], hints: Hints, notes: Notes) -> list[Row]:
    """Read result files, and note those that hold no run, or none with a score."""
    rows, guessed = [], set[str]()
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
        if row := _row(path, name, run, hints, reference, notes):
            rows.append(row)
    if not any(row.scores.keys() - {RUNTIME} for row in rows):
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
    scores, failed = {}, []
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
            failed.append(f"its {metric_of(key).title} is {value}".replace("nan", "NaN"))
    scores |= _rescored(path, run, setup, front) | _referred(path, front, hints, reference, notes)
    if not len(front):
        notes.add(f"{FAILED}, as no solution is feasible (any HV is 0)", "file", path)
    elif failed:
        notes.add(f"{FAILED}, as {' and '.join(failed)}", "file", path)
    elif not scores.keys() - {RUNTIME}:
        kind = "a PlatEMO 1.x run" if old else "a run"
        why = f"{kind} without a metric (--reference-point or --reference-front scores it)"
        notes.add(f"Skipped, as {why}", "file", path)
        return None
    return Row(setup, name.run, run.evaluations, scores, Trace([run.evaluations], [front]))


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
    if point and len(point) == width <= MOST_OBJECTIVES:
        scores[hv_key(point)] = plain_hv(front, point)
    elif point:
        notes.add(unsuited, "file", path)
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
    cells: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in rows:
        cells[*row.setup[:5], row.setup.max_evaluations].append(row)
    kept = []
    for cell in cells.values():
        sizes = Counter(row.setup.pop_size for row in cell)
        if len(sizes) > 1 and not all(
            sizes[size := row.setup.pop_size] > 1 or size % 10 == 0 or row.evaluations % size == 0
            for row in cell
        ):
            text = "N is unknown, as the last populations' sizes vary (--pop gives it)"
            notes.add(text, "algorithm", cell[0].setup.algorithm)
            cell[:] = [replace(row, setup=row.setup._replace(pop_size=0)) for row in cell]
        kept += cell
    return kept
