"""`masr-repro readings`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from ..core.wording import counted
from . import options as o


def readings(
    runs: Annotated[
        int | None,
        Option(min=1, max=o.MOST_RUNS, metavar="R", help="Runs per cell; a drawn reading has one."),
    ] = None,
    fresh: Annotated[bool, Option("--fresh", help="Reuse nothing.")] = False,
    no_runs: Annotated[bool, Option("--no-runs", help="Compute nothing.")] = False,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Measure the chosen reading of MASR-MMEA, its rivals, and readings drawn at random."""
    from ..experiments.runs.runner import Resources, Tally
    from ..files.writing import require_writable_folder, write_text
    from ..paper.audit.auditing import show_finding
    from ..paper.audit.evidence import Evidence
    from ..paper.audit.findings import findings_of
    from ..paper.audit.pages import findings_page
    from ..paper.campaign.readings import drawn_studies
    from ..paper.campaign.studies import reading_studies
    from ..paper.published import Paper

    require_writable_folder(out)
    resources, tally = Resources(jobs, scheduler, data_dir), Tally()
    if not no_runs:
        chosen = {n: replace(s, runs=runs or s.runs) for n, s in reading_studies().items()}
        tally = o.run_studies(chosen | drawn_studies(), fresh, store, resources)
    evidence = Evidence(Paper.published(), lambda part: o.open_store(store, part))
    findings = list(findings_of(evidence, ("readings", "choice")).values())
    for finding in findings:
        show_finding(finding)
        print()
        for picture in finding.pictures:
            picture.write(out)
    origin = "`masr-repro readings` derives this page from the stored runs."
    path = write_text(out / "readings.md", findings_page("Readings of MASR-MMEA", origin, findings))
    print(f"Computed {counted(len(tally.computed), 'run')}. Wrote {path}.")
    o.exit_if_failed(tally)
