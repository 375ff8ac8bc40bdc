"""`masr-repro audit`, and `campaign` and `readings`, which compute the runs behind it."""

from collections import Counter
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..core.errors import InputError, match_name
from ..core.layout import say
from ..core.wording import counted
from . import options as o

if TYPE_CHECKING:
    from ..experiments.runs.jobs import Job
    from ..experiments.store import Store
    from ..paper.audit.evidence import Evidence
    from ..paper.audit.verdicts import Judgement


def audit(
    check: Annotated[bool, Option("--check", help="Fail if a verdict is worse than ours.")] = False,
    algorithms: Annotated[str | None, Option(metavar="A,B", help="Only these columns.")] = None,
    problems: o.Problems = None,
    dims: o.Dims = None,
    finding: Annotated[
        str | None, Option(metavar="NAME", help="Show one finding with its evidence.")
    ] = None,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
) -> None:
    """Judge the paper's claims and cells by the stored runs, and write audit.html, .md and .csv.

    With a filter it shows the cells that pass, with their causes. With a filter, --finding or
    --check, it writes nothing.
    """
    from ..paper.audit.auditing import audit_paper

    narrow = any(given is not None for given in (algorithms, problems, dims))
    if finding is not None and (check or narrow):
        raise InputError("--finding covers all cells. Use it without --check and the filters.")
    audited = audit_paper(algorithms=algorithms, problems=problems, dims=dims, store=store)
    if check:
        _check(audited.cells)
    elif narrow:
        audited.show()
    elif finding is not None:
        _show_finding(audited.evidence, finding)
    else:
        paths = audited.save(out)
        audited.show()
        say(
            f"Wrote {', '.join(map(str, paths))}, and pictures in {out / 'figures'}. For single "
            "cells, open the first in a browser, or use --algorithms, --problems and --dims."
        )


def _check(cells: "list[Judgement]") -> None:
    from ..paper.audit.cells import regressions, shipped_verdicts

    worse = regressions(cells, shipped_verdicts())
    total = f"{len(worse)} of {len(cells)} verdicts are worse than the shipped ones."
    print(*worse, total, sep="\n")
    raise typer.Exit(1 if worse else 0)


def _show_finding(evidence: "Evidence", given: str) -> None:
    from ..paper.audit.auditing import show_finding
    from ..paper.audit.findings import NAMES, findings_of

    name = match_name("finding", given, NAMES)
    found = findings_of(evidence, [name])
    if found:
        show_finding(found[name])
    else:
        print(f"The stored runs do not support the finding {name}.")


def campaign(
    store: o.StoreFolder = o.DEFAULT_STORE,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Compute the planned runs that the store lacks, the most useful first."""
    from ..experiments.runs.ledgers import is_stored
    from ..experiments.runs.runner import Resources, compute_missing
    from ..paper.campaign.plan import campaign_parts, most_useful_first

    stores: dict[Job, Store] = {}
    planned, missing = Counter[str](), Counter[str]()
    for purpose, part, wanted in campaign_parts():
        stores |= dict.fromkeys(wanted, o.open_store(store, part))
        planned[purpose] += len(wanted)
        missing[purpose] += sum(not is_stored(job, stores[job]) for job in wanted)
    for purpose, count in planned.items():
        o.tell(f"For {purpose}, {missing[purpose]:,} of {count:,} runs are missing.")
    ordered = {job: stores[job] for job in most_useful_first(stores)}
    with o.resumable():
        tally = compute_missing(ordered, Resources(jobs, scheduler, data_dir))
    print(f"Computed {len(tally.computed):,} runs, kept in {store}.")
    o.exit_if_failed(tally)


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
