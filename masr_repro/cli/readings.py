"""`masr-repro readings`."""

from contextlib import closing
from typing import Annotated

from typer import Option

from ..core.layout import say
from ..core.wording import counted
from . import options as o


def readings(
    runs: Annotated[
        int | None,
        Option(min=1, max=o.MOST_RUNS, metavar="R", help="Runs per cell, in every round."),
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Reuse nothing.")] = False,
    no_runs: Annotated[bool, Option("--no-runs", help="Compute nothing.")] = False,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Search for the reading of MASR-MMEA that fits the printed tables best."""
    from ..experiments.runs.runner import Resources
    from ..files.writing import require_writable_folder, write_text
    from ..paper.audit.auditing import show_finding
    from ..paper.audit.evidence import Evidence
    from ..paper.audit.findings import readings as finders
    from ..paper.audit.pages import findings_page
    from ..paper.published import Paper
    from ..paper.readings.outcome import search_known, search_printed
    from ..paper.readings.runs import Runner

    require_writable_folder(out)
    evidence = Evidence(Paper.published(), lambda part: o.open_store(store, part))
    runner = Runner(evidence.studies, Resources(jobs, scheduler, data_dir), fresh)
    if not no_runs:
        with o.resumable(), closing(runner):
            search_printed(evidence.studies, runner, runs)
            search_known(evidence.studies, runner)
    choice = finders.choice(evidence, runs)
    if choice is None:
        say("The store lacks runs of this search. Leave out --no-runs to compute them.")
    others = finders.claims_under_readings(evidence), finders.search_self_test(evidence)
    findings = [finding for finding in (choice, *others) if finding]
    for finding in findings:
        show_finding(finding)
        say()
    origin = "`masr-repro readings` derives this page from the stored runs."
    path = write_text(out / "readings.md", findings_page("Readings of MASR-MMEA", origin, findings))
    say(f"Computed {counted(len(runner.computed), 'run')}. Wrote {path}.")
