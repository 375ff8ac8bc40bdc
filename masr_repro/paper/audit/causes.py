"""What would account for a cell that is not reproduced.

A cause is a rule that makes another comparison, in which the cell is reproduced. It reads only
numbers, so without the runs that it compares there is no cause. A guess that takes new runs is a
`Trial` in `campaign/evidence.py`, and may combine several changes.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ...core.wording import counted
from ...experiments.instances import Printed
from ..campaign.evidence import EXCHANGED_COLUMNS, Trial, trials
from ..document import figure
from .evidence import Evidence
from .inconsistencies import exchanges
from .verdicts import Judgement, Summary, passes_at_published_scatter, reproduces

UNEXPLAINED = "not explained"
UNDECIDED = "too few runs to tell"
EXCHANGED_CELLS = "two cells exchanged"


class Cause(NamedTuple):
    """A short name, and the comparison that supports it."""

    name: str
    evidence: str
    #: The column that has this cell's number, if the cause is an exchange.
    exchanged_with: str = ""

    @property
    def explains(self) -> bool:
        """Whether something accounts for the difference."""
        return self.name not in (UNEXPLAINED, UNDECIDED)


@lru_cache(maxsize=1)
def causes(evidence: Evidence) -> dict[Printed, Cause]:
    """Return the cause of each cell that has runs and is not reproduced."""
    return {cell.printed: _first_cause(evidence, cell) for cell in evidence.cells if cell.missed}


def _first_cause(evidence: Evidence, cell: Judgement) -> Cause:
    rules = [_run_otherwise, _exchanged_pair, _printed_otherwise, _few_runs]
    if cell.printed in exchanged_cells(evidence):  # those rules would use a wrong number
        rules = [_exchanged_columns]
    for rule in rules:
        for cause in rule(evidence, cell):
            return cause
    return Cause(UNEXPLAINED, "No rule of the audit accounts for the difference.")


@lru_cache(maxsize=1)
def exchanged_cells(evidence: Evidence) -> dict[Printed, Printed]:
    """Map each cell of exchanged columns to the cell that has its number.

    The paper shows that two tables disagree. Our runs show which of them has the exchange.
    """
    found: dict[Printed, Printed] = {}
    for exchange in exchanges(evidence.paper):
        for name in exchange.tables:
            table = evidence.paper.tables[name]
            pairs = {}
            for cell in table.cells.values():
                partner = exchange.partner(cell)
                if partner:
                    pairs[cell] = table.cells[cell.instance, partner]
            crossed = sum(reproduces(evidence.judged[a].ours, b) for a, b in pairs.items())
            straight = sum(reproduces(evidence.judged[a].ours, a) for a in pairs)
            if crossed > straight:
                found |= pairs
    return found


class TrialResult(NamedTuple):
    """A trial, and its runs by the printed cell that they are aimed at. Some may have none."""

    trial: Trial
    samples: dict[Printed, Summary]

    def fits_around(self, cell: Printed) -> bool:
        """Tell whether it reproduces every cell that has runs in a cell's column.

        An exchange has to fit both of its columns. A trial that counts cell by cell is exempt.
        """
        if self.trial.cell_by_cell:
            return True
        columns = cell.algorithm, self.trial.partner(cell.algorithm)
        return all(
            reproduces(sample, printed)
            for printed, sample in self.samples.items()
            if sample.runs and printed.table == cell.table and printed.algorithm in columns
        )


@lru_cache(maxsize=1)
def trial_results(evidence: Evidence) -> list[TrialResult]:
    """Return each trial with its runs."""
    results = []
    for trial in trials():
        samples = {}
        for printed in evidence.judged:
            experiment = trial.experiments.get((printed.algorithm, printed.instance))
            if experiment:
                samples[printed] = Summary.of(evidence.sample(experiment, printed.metric))
        results.append(TrialResult(trial, samples))
    return results


def _exchanged_columns(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """The paper's own tables show an exchange, and our runs fit the other column."""
    other = exchanged_cells(evidence)[cell.printed]
    if _fits(cell.ours, other, cell):
        yield Cause(
            EXCHANGED_COLUMNS,
            f"Our mean of {_shown(cell.ours)} reproduces the {figure(other.mean)} printed under "
            f"{other.algorithm}, and the paper's own tables disagree on which column is which.",
            other.algorithm,
        )


def _run_otherwise(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """A trial fits this cell, and the others of its column that it covers."""
    for result in trial_results(evidence):
        sample = result.samples.get(cell.printed)
        if sample and _fits(sample, cell.printed, cell) and result.fits_around(cell.printed):
            text = f"With {result.trial.text}, our mean is {_shown(sample)}, which reproduces it."
            yield Cause(result.trial.name, text, result.trial.partner(cell.printed.algorithm))


def _exchanged_pair(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """Two rivals in a row miss their own cells, and each fits the other's."""
    printed, paper = cell.printed, evidence.paper
    table = paper.tables[printed.table]
    if not paper.is_rival(printed.algorithm):
        return
    for name in filter(paper.is_rival, table.algorithms):
        other = evidence.judged[table.cells[printed.instance, name]]
        if (
            other.missed
            and _fits(cell.ours, other.printed, cell)
            and _fits(other.ours, printed, other)
        ):
            yield Cause(
                EXCHANGED_CELLS,
                f"Our mean of {_shown(cell.ours)} reproduces the {figure(other.printed.mean)} "
                f"printed under {name}. This cell is reproduced by the {_shown(other.ours)} of "
                f"our {name}.",
                name,
            )


def _printed_otherwise(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """Another table prints another result for the same experiment, and our runs fit that."""
    printed = cell.printed
    for table in evidence.paper.tables.values():
        other = table.cells.get((printed.instance, printed.algorithm))
        if other and other.metric == printed.metric and _fits(cell.ours, other, cell):
            yield Cause(
                "tables that disagree",
                f"Table {table.name} prints {figure(other.mean)} for the same experiment, which "
                f"our mean of {_shown(cell.ours)} reproduces.",
            )


def _few_runs(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """Our few runs would pass if they scattered as the published ones do."""
    ours, published = cell.ours, cell.published
    if passes_at_published_scatter(ours, cell.printed):
        yield Cause(
            UNDECIDED,
            f"The deviation is {figure(ours.std)} in our {ours.runs} runs, and "
            f"{figure(published.std)} in the paper's {published.runs}. At the published scatter, "
            "the gap is within chance for so few runs.",
        )


def _fits(sample: Summary, printed: Printed, missed: Judgement) -> bool:
    """Tell whether a sample reproduces a cell, and comes nearer to it than the miss did.

    Without the second condition, wide scatter would explain anything.
    """
    nearer = abs(sample.mean - printed.mean) < missed.gap
    return nearer and reproduces(sample, printed)


def _shown(sample: Summary) -> str:
    return f"{figure(sample.mean)} ({counted(sample.runs, 'run')})"
