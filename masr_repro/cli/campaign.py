"""`masr-repro campaign`."""

from . import options as o


def campaign(
    store: o.StoreFolder = o.DEFAULT_STORE,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    data_dir: o.DataFolder = None,
) -> None:
    """Compute the planned runs that the store lacks, the most useful first."""
    from ..experiments.evidence import audit_studies
    from ..experiments.plan import planned_jobs
    from ..experiments.runner import Resources, complete
    from ..experiments.scout import scout_jobs

    resources = Resources(jobs, scheduler, data_dir)
    tallies = [o.run_studies(audit_studies(), False, store, resources)]
    with o.resumable():
        for part, planned in [("", planned_jobs()), *scout_jobs().items()]:
            tallies.append(complete(planned, o.open_store(store, part), resources))
    print(f"Computed {sum(len(tally.computed) for tally in tallies):,} runs, kept in {store}.")
    for tally in tallies:
        o.exit_if_failed(tally)
