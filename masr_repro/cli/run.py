"""`masr-repro run`."""

import contextlib
import json
import os
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, cast

import typer
from typer import Argument, Option

from .. import registry
from ..core.errors import InputError
from ..experiments import arguments
from . import options
from . import problems as p
from .options import DataFolder, tell

if TYPE_CHECKING:
    from ..problems.feature_selection.problem import FeatureSelection
    from ..solve.result import Generation


@p.with_data_options
def run(
    algorithm: Annotated[str, Argument(help="A name from `masr-repro list`, or file.py:name.")],
    problem: Annotated[str, Argument(help="A name, file.py:name, or CN, CD, IS or FS (--data).")],
    dim: Annotated[int | None, Option(metavar="D", help="Variables, in a suite [100].")] = None,
    sets: Annotated[int | None, Option(metavar="NP", help="Sets, in SMMOP or ours [4].")] = None,
    pop: Annotated[int | None, Option(metavar="N", help="Population size [the paper's].")] = None,
    evals: Annotated[int | None, Option(metavar="FE", help="Evaluations [the paper's].")] = None,
    seed: Annotated[int, Option(metavar="S", help="From 0 to 4294967295.")] = 1,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="An algorithm's setting.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save as .npz, .mat or .csv.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw as .png, .pdf or .svg.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    reference_point: options.ReferencePoint = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="Begin from a result file or a checkpoint.")
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keep every evaluation here, and resume from it.")
    ] = None,
    on_failure: Annotated[
        str,
        Option(metavar="WHAT", help="After NaN, infinity or an exception: raise or penalise."),
    ] = "raise",
    jobs: Annotated[int, Option(metavar="J", help="Processes that share each batch.")] = 1,
    *,
    own: p.DataOptions,
    data_dir: DataFolder = None,
) -> None:
    """Run one algorithm on one problem."""
    from ..experiments.instances import Instance, for_instance
    from ..files.writing import write_figure, write_or_rescue
    from ..solve.minimize import minimize
    from ..solve.report import as_text, report_of
    from ..solve.result import findings_of, write_result

    kept = {
        "data": own.data,
        "labels": own.labels_file(),
        "checkpoint": checkpoint,
        "start": start if checkpoint else None,
    }
    _require_writable(out, plot, kept)
    point = arguments.reference_point(reference_point)
    with _output_to_stderr(), _saving_what_is_left(out, checkpoint), warnings.catch_warnings():
        method = registry.load_algorithm(algorithm)
        target = p.make_problem(problem, own, dim, sets, data_dir)
        if target.from_paper:
            method = for_instance(
                method, Instance.of(target.name, target.dim, getattr(target, "sets", 0))
            )
        warnings.filterwarnings("ignore", "No solution is feasible")  # the report says so
        result = minimize(
            target,
            method.with_settings(dict(map(_assignment, settings or []))),
            pop_size=pop,
            max_evaluations=evals,
            seed=seed,
            start=start,
            callback=partial(_require_fit, point) if point else None,
            progress=True,
            checkpoint=checkpoint,
            on_failure=cast(Literal["raise", "penalise"], on_failure),
            workers=jobs,
        )
        if registry.problem_key(problem) == "fs":
            tell("Testing the subsets, and looking for features that can stand in for each other.")
            cast("FeatureSelection", target).n_jobs = jobs
        if findings_of(result):  # in here, since a user's estimator may print
            with warnings.catch_warnings(action="ignore"):  # the report has the same verdict
                _ = result.sets
    try:
        if out:
            write_or_rescue(out, partial(write_result, result=result))
    finally:
        report = report_of(result, seed, point)
        print(json.dumps(report) if as_json else as_text(report, result))
        if plot and len(result.objs):
            write_or_rescue(plot, partial(write_figure, figure=result.plot()))
    if result.stopped:
        tell("Interrupted: this is the population so far.")
        _say_how_to_resume(checkpoint)
        raise typer.Exit(130)


def _require_writable(out: Path | None, plot: Path | None, keep: dict[str, Path | None]) -> None:
    from ..files.results import SUFFIXES
    from ..files.writing import PICTURES, require_writable_file

    for flag, path, suffixes in (("out", out, SUFFIXES), ("plot", plot, PICTURES)):
        if path:
            require_writable_file(path, suffixes)
        for what, kept in keep.items():
            if path and kept and path.resolve() == kept.resolve():
                raise InputError(
                    f"--{flag} would overwrite the {what} in {kept}. Name another file."
                )


def _require_fit(point: tuple[float, ...], generation: "Generation") -> None:
    """Check the reference point as soon as the number of objectives is known."""
    from ..problems.metrics.indicators import require_hv

    if not generation.number:
        require_hv(point, generation.objs.shape[1], len(generation.objs))


@contextlib.contextmanager
def _output_to_stderr() -> Iterator[None]:
    """What a user's code prints is not our result, even from a worker or a program it starts."""
    sys.stdout.flush()
    standard = os.dup(1)
    try:
        os.dup2(2, 1)
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(standard, 1)
        os.close(standard)


@contextlib.contextmanager
def _saving_what_is_left(out: Path | None, checkpoint: Path | None) -> Iterator[None]:
    """Save the last whole population of a run that fails."""
    from ..files.writing import write_or_rescue
    from ..solve.result import write_result

    try:
        yield
    except InputError as error:
        if error.result is not None and out:
            try:
                write_or_rescue(out, partial(write_result, result=error.result))
                tell(f"Saved the last whole population in {out}.")
            except OSError as second:  # which must not hide the first
                tell(str(second))
        if error.result is not None:
            _say_how_to_resume(checkpoint)
        raise
    except KeyboardInterrupt:
        tell("Interrupted before the first population was whole.")
        _say_how_to_resume(checkpoint)
        raise typer.Exit(130) from None


def _say_how_to_resume(checkpoint: Path | None) -> None:
    if checkpoint and checkpoint.exists():
        tell(f"Repeat the command to carry on from {checkpoint}.")


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes NAME=VALUE, not {text!r}.")
    return name.strip(), value.strip()
