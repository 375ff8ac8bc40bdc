"""The search for a reading of MASR-MMEA."""

import math
from dataclasses import replace

import numpy as np
import pytest

from masr_repro.experiments.instances import Instance, Printed
from masr_repro.experiments.runs.jobs import Job
from masr_repro.experiments.store import Store, shipped_folder
from masr_repro.experiments.store.rows import Row
from masr_repro.paper.audit.evidence import was_fitted
from masr_repro.paper.readings import choices
from masr_repro.paper.readings.choices import (
    DEFAULTS,
    FIRST_SEED,
    Question,
    fitting_instances,
    single_changes,
)
from masr_repro.paper.readings.outcome import search_printed, smmop_rounds
from masr_repro.paper.readings.runs import VARIANTS, branched_runs, experiment_of
from masr_repro.paper.readings.search import MissingRuns, Search, changed, gap

SMALL = Instance("SMMOP3", 20, 2, pop_size=24, max_evaluations=900)
CHANGES = single_changes({"epochs": (1, 5), "gamma": (1.0, 2.0), "ridge": (1e-6, 1e-2)})


def printed(instance, mean=1.0, std=0.1):
    return Printed("1", "igdx", instance, "MASR-MMEA", mean, std, "")


def test_a_branched_run_is_the_run_that_its_job_gives_alone():
    late = [{}, {"gdv_chance": "falling"}, {"gdv_steers": "lasting", "excess": "any"}]
    jobs = [Job(experiment_of("MASR-MMEA", SMALL, DEFAULTS | each), 3) for each in late]
    jobs.append(Job(experiment_of("MASR-MMEA-3", SMALL, DEFAULTS), 3))
    rows = branched_runs(SMALL.build(), jobs)
    assert len({row.scores["igdx"] for row in rows}) == len(jobs)
    for job, row in zip(jobs, rows, strict=True):
        alone, _ = job.execute(SMALL.build())
        assert row.evaluations == alone.evaluations
        assert row.scores.items() <= alone.scores.items()


@pytest.mark.parametrize("variant", [name for name, idle in VARIANTS.items() if idle])
def test_the_settings_that_an_ablation_is_said_to_ignore_do_not_change_its_run(variant):
    values = choices.OPEN_POINTS | choices.SLIPS
    others = {
        name: next(v for v in values[name] if v != DEFAULTS[name]) for name in VARIANTS[variant]
    }
    usual = experiment_of(variant, SMALL, DEFAULTS)
    other = replace(usual, algorithm=usual.algorithm.with_settings(others))
    rows = [branched_runs(SMALL.build(), [Job(each, 1)])[0] for each in (usual, other)]
    assert rows[0].scores == rows[1].scores


def test_the_gap_counts_both_the_mean_and_the_deviation():
    cell = printed(SMALL, mean=1.0, std=0.5)
    sigma = math.sqrt(math.log(1.25))
    alike = np.exp(sigma * np.array([-1, 0, 1]) - sigma**2 / 2)
    assert gap(cell, alike) == pytest.approx(0, abs=1e-12)
    assert gap(cell, 2 * alike) == pytest.approx(math.log(2) / sigma)
    assert gap(cell, [alike[1]] * 3) == pytest.approx(1)


def search_of(folder, score, **options):
    """Return a search whose runs are made up by `score(algorithm, instance)`, and its jobs."""
    store, asked = Store(folder), []

    def compute(jobs):
        asked.extend(jobs)
        scores = (score(job.experiment.algorithm, job.experiment.instance) for job in jobs)
        pairs = zip(jobs, scores, strict=True)
        store.extend(Row(job.experiment.setup, job.seed, 1, {"igdx": s}) for job, s in pairs)

    cells = [printed(row) for dim in (100, 200, 500) for row in fitting_instances(dim)]
    return Search(cells, store, compute, **options), asked


def winner(search):
    races = search.answer(DEFAULTS, [Question("all", CHANGES)], smmop_rounds())
    return changed(DEFAULTS, races[-1].winner.reading)


def test_the_search_joins_changes_that_help_and_drops_a_poor_one_early(tmp_path):
    def score(reading, _):
        helped = (reading.epochs == 5) + (reading.gamma == 2)
        return 1.5 ** (2 - helped) * (9 if reading.ridge == 1e-2 else 1)

    search, asked = search_of(tmp_path, score)
    assert winner(search) == {"epochs": 5, "gamma": 2.0}
    poor = [job for job in asked if job.experiment.algorithm.ridge == 1e-2]
    assert {(job.experiment.instance.dim, job.seed) for job in poor} == {(100, FIRST_SEED)}


def test_the_headline_decides_only_between_readings_that_fit_about_as_well(tmp_path):
    def score(reading, instance):
        """Five epochs mend SMMOP1, and spoil SMMOP3 by as much."""
        return 3.0 if instance.problem == ("SMMOP3" if reading.epochs == 5 else "SMMOP1") else 1.0

    def is_headline(cell):
        return cell.instance.problem == "SMMOP1"

    assert winner(search_of(tmp_path, score)[0]) == {}
    assert winner(search_of(tmp_path, score, is_headline=is_headline)[0]) == {"epochs": 5}


def test_a_search_that_may_not_compute_says_that_runs_are_missing(tmp_path):
    with pytest.raises(MissingRuns, match="MASR-MMEA on SMMOP1"):
        search_printed(Store(tmp_path))


def test_the_shipped_runs_choose_the_defaults_and_the_slips_on_fitting_cells_alone():
    asked = []
    outcome = search_printed(Store(shipped_folder() / "studies"), asked.extend)
    assert outcome.of_the_text == DEFAULTS
    assert changed(DEFAULTS, outcome.slipped) == choices.CHOSEN_SLIPS
    assert all(was_fitted(job.experiment.instance) and job.seed >= FIRST_SEED for job in asked)
