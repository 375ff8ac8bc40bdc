"""`masr-repro run`."""

import contextlib
import json
import os
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

import typer
from typer import Argument, Option

from .. import registry
from ..core.errors import InputError
from ..names import printable
from . import options
from . import problems as p
from .options import DataFolder, say

if TYPE_CHECKING:
    from ..metrics.sets import SolutionSet
    from ..optimize import Generation, Result
    from ..problems.subsets.findings import Findings

_SHOWN = 10  # sets; and twice as many names within a set
_WIDTH = 80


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
    data: p.Data = None,
    label: p.Label = None,
    encoding: p.Encoding = None,
    file_format: p.Format = None,
    columns: p.Columns = None,
    header: p.Header = None,
    ignore: p.Ignore = None,
    drop_incomplete: p.DropIncomplete = False,
    sheet: p.Sheet = None,
    match_case: p.MatchCase = None,
    task: p.Task = None,
    groups: p.Groups = None,
    scoring: p.Scoring = None,
    cv: p.Cv = None,
    estimator: p.Estimator = None,
    always: p.Always = None,
    max_features: p.MaxFeatures = None,
    whole_categories: p.WholeCategories = False,
    alpha: p.Alpha = None,
    data_dir: DataFolder = None,
) -> None:
    """Run one algorithm on one problem."""
    from ..experiments.paper import Instance, for_instance
    from ..optimize import minimize

    kept = {"data": data, "checkpoint": checkpoint, "start": start if checkpoint else None}
    _require_writable(out, plot, kept)
    point = options.reference_point(reference_point)
    own = p.OwnData(
        data, label, encoding, file_format, columns, header, ignore, drop_incomplete, sheet,
        match_case, task, groups, scoring, cv, estimator, always, max_features, whole_categories,
        alpha,
    )  # fmt: skip
    with _output_to_stderr(), _saving_what_is_left(out, checkpoint):
        method = registry.load_algorithm(algorithm)
        target = p.make_problem(problem, own, dim, sets, data_dir)
        if target.from_paper:
            method = for_instance(
                method, Instance.of(target.name, target.dim, getattr(target, "sets", 0))
            )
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
            say("Testing the subsets, and looking for features that can stand in for each other.")
        findings = _findings(result)
    try:
        if out:
            _save(result, out)
    finally:
        report = _report(result, seed) | _hypervolume(result, point)
        print(json.dumps(report) if as_json else _as_text(report, findings))
    if plot and len(result.objs):
        from ..report.plots import save

        save(result.plot(), plot)
    if result.stopped:
        say("Interrupted: this is the population so far.")
        _say_how_to_resume(checkpoint)
        raise typer.Exit(130)


def _require_writable(out: Path | None, plot: Path | None, keep: dict[str, Path | None]) -> None:
    from ..files.results import SUFFIXES
    from ..files.writing import require_writable_file

    for flag, path, suffixes in (("out", out, SUFFIXES), ("plot", plot, (".png", ".pdf", ".svg"))):
        if path:
            require_writable_file(path, suffixes)
        for what, kept in keep.items():
            if path and kept and path.resolve() == kept.resolve():
                raise InputError(
                    f"--{flag} would overwrite the {what} in {kept}. Name another file."
                )


def _require_fit(point: tuple[float, ...], generation: "Generation") -> None:
    """Check the reference point as soon as the number of objectives is known."""
    from ..report.fronts import require_fit

    if not generation.number:
        require_fit(point, generation.objs.shape[1])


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
    try:
        yield
    except InputError as error:
        if error.result is not None and out:
            try:
                _save(error.result, out)
                say(f"Saved the last whole population in {out}.")
            except OSError as second:  # which must not hide the first
                say(f"Cannot write {out}: {second.strerror}.")
        if error.result is not None:
            _say_how_to_resume(checkpoint)
        raise
    except KeyboardInterrupt:
        say("Interrupted before the first population was whole.")
        _say_how_to_resume(checkpoint)
        raise typer.Exit(130) from None


def _say_how_to_resume(checkpoint: Path | None) -> None:
    if checkpoint and checkpoint.exists():
        say(f"Repeat the command to carry on from {checkpoint}.")


def _save(result: "Result", path: Path) -> None:
    from ..files.results import save_result
    from ..optimize.result import with_every_set

    problem, count = result.problem, result.objs.shape[1]
    solutions, sets = with_every_set(result)
    save_result(
        path,
        solutions,
        names=[problem.variable_name(j) for j in range(problem.dim)],
        sets=sets,
        evaluations=result.evaluations,
        objective_names=problem.names_of_objectives(count),
        maximize=problem.objective_signs(count) < 0,
    )


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes NAME=VALUE, not {text!r}.")
    return name.strip(), value.strip()


def _findings(result: "Result") -> "Findings | None":
    """Return those of feature selection. Other problems do without scikit-learn's import."""
    module = sys.modules.get("masr_repro.problems.feature_selection")
    if module is None or not isinstance(result.problem, module.FeatureSelection):
        return None
    findings: Findings = result.problem.findings(result)
    with warnings.catch_warnings(action="ignore"):  # the report says if nothing beats guessing
        _ = result.sets
    return findings


def _report(result: "Result", seed: int) -> dict[str, Any]:
    from ..files.reading import Reading
    from ..report.named_front import front_report

    problem = result.problem
    sets = list(map(_set_report, result.sets))
    if findings := _findings(result):
        for each, subset in zip(sets, findings.subsets or [findings.guessing], strict=True):
            each |= vars(subset)
    return {
        "algorithm": result.algorithm.name,
        "problem": problem.name,
        "D": problem.dim,
        "read": problem.read.as_dict() if isinstance(problem.read, Reading) else None,
        "seed": seed,
        "evaluations": result.evaluations,
        "failures": result.failures,
        "seconds": result.seconds,
        "stopped": result.stopped,
        "solutions": len(result.objs),
        **result.metrics,
        **front_report(result),
        **({"findings": findings.as_dict()} if findings else {}),
        "sets": sets,
    }


def _set_report(found: "SolutionSet") -> dict[str, Any]:
    """The values are those of the member in the middle of the set's front."""
    middle = found.decs[found.objs[:, 0].argsort()[found.size // 2]]
    values = middle[list(found.variables)].tolist()
    return {
        "size": found.size,
        "variables": found.variables,
        "names": found.names,
        "values": values,
    }


def _hypervolume(result: "Result", point: tuple[float, ...] | None) -> dict[str, Any]:
    if not point:
        return {}
    from ..metrics.metric import best_front
    from ..report.fronts import plain_hv

    corner = result.problem.negate_maximised(point).tolist()
    return {"hv": plain_hv(best_front(result.minimised), corner), "reference_point": point}


def _as_text(report: dict[str, Any], findings: "Findings | None") -> str:
    from ..report.named_front import front_lines

    title = (
        f"{report['algorithm']} on {report['problem']}, D = {report['D']}, seed {report['seed']}"
    )
    lines = [fill(printable(title), _WIDTH), f"  evaluations  {report['evaluations']:,}"]
    if report["failures"]:
        lines.append(f"  failures     {report['failures']:,}")
    for name in ("seconds", *registry.METRICS):
        if name in report:
            lines.append(f"  {name:<12} {report[name]:.4g}")
    if point := report.get("reference_point"):
        from ..report.fronts import point_text

        lines.append(fill(f"hv is the plain volume up to {point_text(point)}.", _WIDTH))
    sets = report["sets"]
    if not sets:
        return "\n".join([*lines, "No solution is feasible."])
    if findings:
        return "\n".join([*lines, "", str(findings)])
    lines.append(
        f"Solution sets: {len(sets)}" + (f"; the {_SHOWN} largest" if len(sets) > _SHOWN else "")
    )
    names = [each["names"] for each in sets[:_SHOWN]]
    lines += [_set_as_text(each, names.count(each["names"]) > 1) for each in sets[:_SHOWN]]
    return "\n".join([*lines, *front_lines(report)])


def _set_as_text(found: dict[str, Any], with_values: bool) -> str:
    names, start = found["names"], f"  {found['size']:>4} using "
    if with_values:
        names = [f"{name} = {x:.3g}" for name, x in zip(names, found["values"], strict=True)]
    more = f" and {len(names) - 2 * _SHOWN} more" if len(names) > 2 * _SHOWN else ""
    used = ", ".join(map(printable, names[: 2 * _SHOWN])) or "no variable"
    return fill(used + more, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
