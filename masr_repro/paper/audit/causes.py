"""What would account for a cell that is not reproduced.

A cause is a rule that makes another comparison, in which the cell is reproduced. It reads only
numbers, so without the runs that it compares there is no cause.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product
from typing import NamedTuple

from ...core.wording import counted
from ...experiments.instances import Printed
from ...experiments.tables.document import figure
from ..campaign.evidence import Trial, trials
from .evidence import Evidence
from .inconsistencies import exchanges
from .intervals import Summary
from .verdicts import Judgement, as_published, judge

UNEXPLAINED, UNDECIDED = "not explained", "too few runs to tell"


class Cause(NamedTuple):
    """A short name, and the comparison that supports it."""

    name: str
    evidence: str


@lru_cache(maxsize=1)
def causes(evidence: Evidence) -> dict[Printed, Cause]:
    """Return, for each cell with runs that is not reproduced, the first cause that holds."""

    def first(cell: Judgement) -> Cause:
        rules = [_run_otherwise, _exchanged_pair, _printed_otherwise, _few_runs]
        if cell.printed in exchanged_cells(evidence):  # those would use a wrong number
            rules = [_exchanged_columns]
        nothing = Cause(UNEXPLAINED, "No rule of the audit accounts for the difference.")
        return next(chain.from_iterable(rule(evidence, cell) for rule in rules), nothing)

    return {cell.printed: first(cell) for cell in evidence.cells if cell.missed}


@lru_cache(maxsize=1)
def exchanged_cells(evidence: Evidence) -> dict[Printed, Printed]:
    """Map each cell of exchanged columns to the cell that has its number.

    The paper shows that two tables disagree. Our runs show which of them has the exchange.
    """
    found: dict[Printed, Printed] = {}
    for exchange in exchanges(evidence.paper):
        for table in (evidence.paper.tables[name] for name in exchange.tables):
            pairs = {
                cell: table.cells[cell.instance, partner]
                for cell in table.cells.values()
                if (partner := exchange.partner(cell))
            }
            crossed = sum(_reproduces(evidence.judged[a].ours, b) for a, b in pairs.items())
            if crossed > sum(_reproduces(evidence.judged[a].ours, a) for a in pairs):
                found |= pairs
    return found


@lru_cache(maxsize=1)
def trial_runs(evidence: Evidence) -> list[tuple[Trial, dict[Printed, Summary]]]:
    """Return each trial, with its runs by the printed cell that they are aimed at."""
    found: list[tuple[Trial, dict[Printed, Summary]]] = [(trial, {}) for trial in trials()]
    for (trial, samples), printed in product(found, evidence.judged):
        cell = trial.cells.get((printed.algorithm, printed.instance))
        if cell and (values := evidence.sample(cell, printed.metric)):
            samples[printed] = Summary.of(values)
    return found


def _exchanged_columns(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """The paper's own tables show an exchange, and our runs fit the other column."""
    if _fits(cell.ours, other := exchanged_cells(evidence)[cell.printed], cell):
        yield Cause(
            "exchanged columns",
            f"Our mean of {_shown(cell.ours)} reproduces the {figure(other.mean)} printed under "
            f"{other.algorithm}, and the paper's own tables disagree on which column is which.",
        )


def _run_otherwise(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """A trial with other settings fits this cell, and the others of its column that it covers."""
    place = cell.printed.table, cell.printed.algorithm
    for trial, samples in trial_runs(evidence):
        column = {p: each for p, each in samples.items() if (p.table, p.algorithm) == place}
        sample, whole = column.get(cell.printed), all(map(_reproduces, column.values(), column))
        if sample and whole and _fits(sample, cell.printed, cell):
            text = f"With {trial.change}, our mean is {_shown(sample)}, which reproduces it."
            yield Cause(trial.name, text)


def _exchanged_pair(evidence: Evidence, cell: Judgement) -> Iterator[Cause]:
    """Two rivals in a row miss their own cells, and each fits the other's."""
    printed, paper = cell.printed, evidence.paper
    table = paper.tables[printed.table]
    if not paper.is_rival(printed.algorithm):
        return
    for name in filter(paper.is_rival, table.algorithms):
        other = evidence.judged[table.cells[printed.instance, name]]
        if not (other.missed and _fits(cell.ours, other.printed, cell)):
            continue
        samples = {"": other.ours} | {
            f" with {trial.change}": runs[other.printed]
            for trial, runs in trial_runs(evidence)
            if other.printed in runs
        }
        for how, sample in samples.items():
            if _fits(sample, printed, other):
                yield Cause(
                    "two cells exchanged",
                    f"Our mean of {_shown(cell.ours)} reproduces the {figure(other.printed.mean)} "
                    f"printed under {name}. This cell is reproduced by the {_shown(sample)} of "
                    f"our {name}{how}.",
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
    """A few runs tend to miss the rare bad one, and so to understate the scatter."""
    ours, published = cell.ours, cell.published
    if ours.runs < published.runs and _reproduces(ours._replace(std=published.std), cell.printed):
        yield Cause(
            UNDECIDED,
            f"The deviation is {figure(ours.std)} in our {ours.runs} runs, and "
            f"{figure(published.std)} in the paper's {published.runs}. At the published scatter, "
            "the gap is within chance for so few runs.",
        )


def _reproduces(sample: Summary, printed: Printed) -> bool:
    return judge(printed.metric, as_published(printed), sample) == "reproduced"


def _fits(sample: Summary, printed: Printed, missed: Judgement) -> bool:
    """A sample must also come nearer than the miss did, so that wide scatter explains nothing."""
    nearer = abs(sample.mean - printed.mean) < abs(missed.ours.mean - missed.printed.mean)
    return nearer and _reproduces(sample, printed)


def _shown(sample: Summary) -> str:
    return f"{figure(sample.mean)} ({counted(sample.runs, 'run')})"
