"""`masr-repro campaign`."""

from collections import Counter
from typing import TYPE_CHECKING

from . import options as o

if TYPE_CHECKING:
    from ..experiments.runs.jobs import Job
    from ..experiments.store import Store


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
