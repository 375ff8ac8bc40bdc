"""Findings on our reading of MASR-MMEA: how it was chosen, and what depends on it."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from ....core.wording import counted, listing
from ....experiments.instances import Instance
from ...campaign.evidence import SLIPPED
from ...document import Basis, Block, Finding, Table, figure, share, span
from ...readings.choices import (
    DEFAULTS,
    FIRST_SEED,
    REVISION_4,
    TUNING_BINARY,
    Reading,
    fitting_instances,
)
from ...readings.outcome import KNOWN_RUNS, ROUNDS, Outcome, search_known, search_printed
from ...readings.runs import VARIANTS, experiment_of
from ...readings.search import MissingRuns, Race, changed
from .. import claims
from ..causes import causes, trial_results
from ..evidence import Evidence, grouped, scope, was_fitted
from ..verdicts import Judgement, reproduces

_VERDICTS = claims.HOLDS, claims.IN_PART, claims.FAILS
_DEPENDS = "depends on the reading"


def claims_under_readings(evidence: Evidence) -> Finding | None:
    """Put the paper's claims to each reading that fits the printed numbers."""
    outcome = _outcome(evidence)
    if outcome is None:
        return None
    readings = outcome.fitting()
    rows = []
    by_verdict: dict[str, list[str]] = {verdict: [] for verdict in (*_VERDICTS, _DEPENDS)}
    for claim in claims.CLAIMS:
        verdicts = Counter(_verdict(evidence, claim, reading) for reading in readings)
        if not claim.rests_on_reading or claims.NOT_TESTED in verdicts:
            continue
        slipped = _verdict(evidence, claim, outcome.slipped)
        rows.append([claim.text, *(verdicts[verdict] for verdict in _VERDICTS), slipped])
        common = next(iter(verdicts)) if len(verdicts) == 1 else _DEPENDS
        by_verdict[common].append(f'"{claim.text}"')
    if not rows:
        return None
    sentences = [f"{len(readings)} readings of the text fit the printed numbers about as well."]
    for verdict, texts in by_verdict.items():
        if texts and verdict == _DEPENDS:
            sentences.append(f"They disagree on {listing(texts)}.")
        elif texts:
            sentences.append(f"Under all of them, the verdict is '{verdict}' for {listing(texts)}.")
    counts = [counts[100] for counts, _ in ROUNDS[1:]]
    text = (
        "A reading *fits* if it passed the first round of [our search](readings.md), and was not "
        "clearly behind the best reading then known in the second. Each claim is tested as in the "
        "opening table, but on these few runs, so a small lead does not show. The numbers count "
        "readings. The last column is the program with slips."
    )
    header = ["Claim", *map(str.capitalize, _VERDICTS), "With slips"]
    headline = f"{' '.join(sentences)} {scope(fitting_instances(), counts)}"
    blocks = text, Table(header, rows)
    return Finding("What depends on our reading", Basis.READING, headline, blocks)


def _verdict(evidence: Evidence, claim: claims.Claim, reading: Reading) -> str:
    """Test a claim on the fitting cells at D = 100, with the search's runs of a reading."""

    def runs(algorithm: str, instance: Instance, metric: str) -> Sequence[float]:
        if instance not in fitting_instances():
            return []
        if algorithm not in VARIANTS:
            return evidence.values(algorithm, instance, metric)
        rows = evidence.studies.runs(experiment_of(algorithm, instance, reading).setup)
        seeds = range(FIRST_SEED, FIRST_SEED + ROUNDS[-1][0][100])
        return [rows[seed].scores[metric] for seed in seeds if seed in rows]

    return claim.test(evidence.paper, runs).verdict


def slips(evidence: Evidence) -> Finding | None:
    """Judge the program with slips on every cell of the method and its ablations."""
    samples = {
        printed: sample
        for trial, samples in trial_results(evidence)
        if trial.name == SLIPPED.name
        for printed, sample in samples.items()
        if sample.runs and evidence.judged[printed].values
    }
    cells = [cell for cell in evidence.distinct if cell.printed in samples]
    held_out = [cell for cell in cells if not was_fitted(cell.printed.instance)]
    if not held_out:
        return None

    def fits(cell: Judgement) -> bool:
        return reproduces(samples[cell.printed], cell.printed)

    def by_text(group: list[Judgement]) -> str:
        return share(not cell.missed for cell in group)

    def lost(group: list[Judgement]) -> int:
        return sum(not cell.missed and not fits(cell) for cell in group)

    def nearer(cell: Judgement) -> bool:
        return abs(samples[cell.printed].mean - cell.printed.mean) < cell.gap

    def label(cell: Judgement) -> str:
        part = "fitted" if was_fitted(cell.printed.instance) else "held out"
        return f"{cell.printed.algorithm}, {part}"

    rows = []
    for name, group in sorted(grouped(cells, label).items()):
        gained = sum(cell.missed and fits(cell) for cell in group)
        counts = by_text(group), share(map(fits, group)), gained, lost(group)
        rows.append([name, *counts, share(map(nearer, group))])
    family = [cell for cell in evidence.cells if cell.printed.algorithm in VARIANTS]
    left = [cell.missed and not causes(evidence)[cell.printed].explains for cell in family]
    runs = [samples[cell.printed].runs for cell in cells]
    headline = (
        f"The same search, with slips allowed, chose a program with {SLIPPED.text}. Of the "
        f"held-out cells it reproduces {share(map(fits, held_out))}, and our reading "
        f"{by_text(held_out)}. It loses {counted(lost(cells), 'cell')} that our reading "
        f"reproduces. Of all the printed cells of the method and its ablations, {share(left)} "
        "are missed without a cause. The program is our inference, and not the authors' code. "
        f"{scope((cell.printed.instance for cell in cells), runs)}"
    )
    text = (
        "The program was frozen before it ran on any held-out cell. The fewer the runs, the more "
        f"easily a cell passes: it has {span(runs)} a cell, and our reading has "
        f"{span(cell.ours.runs for cell in cells)}. The last column does not depend on that. It "
        "counts the cells in which its mean is nearer to the printed one than our reading's."
    )
    header = ["Cells", "Our reading", "With slips", "Gained", "Lost", "Nearer"]
    return Finding("A program with slips", Basis.READING, headline, [text, Table(header, rows)])


def choice(evidence: Evidence, runs: int | None = None) -> Finding | None:
    """Show every race of the search. `runs` is as for `search_printed`."""
    outcome = _outcome(evidence, runs)
    if outcome is None:
        return None
    found = outcome.of_the_text
    verdict = "That is the default of MASR-MMEA."
    if found != DEFAULTS:
        verdict = f"That differs from the default of MASR-MMEA by {_named(DEFAULTS, found)}."
    races = outcome.on_smmop + outcome.on_binary_problems
    tried = {frozenset(each.reading.items()) for race in races for each in race.challengers}
    rows = [row for dim in ROUNDS[-1][0] for row in fitting_instances(dim)]
    rows += map(Instance.of, TUNING_BINARY)
    counts = [runs] if runs else [count for counts, _ in ROUNDS for count in counts.values()]
    headline = (
        f"Of {len(tried)} readings of the text, the search chooses revision 4 with "
        f"{_named(REVISION_4, found)}. {verdict} With slips allowed, it adds "
        f"{_named(found, outcome.slipped)}. {scope(rows, counts)}"
    )
    blocks: list[Block] = [
        "[The method](../docs/method.md#how-the-reading-was-chosen) explains the settings and the "
        "search. Each table is one race, between the best reading so far and changes to it. "
        "*Misfit* is the typical gap to a printed cell, in printed deviations, over the method and "
        "its ablations. *Headline* counts the method's cells of SMMOP1 and SMMOP5 in Table 1 that "
        "are met within a factor of 2. A later round has more runs and larger sizes, so compare "
        "only the rows of one round."
    ]
    for race in races + outcome.with_slips:
        taken = _named(race.holder.reading, race.winner.reading)
        blocks += [f"**A race on {race.question}.** It takes {taken}.", _race_table(race)]
    return Finding("How the reading was chosen", Basis.READING, headline, blocks)


def _race_table(race: Race) -> Table:
    standings = [*race.holder_by_round, *race.challengers]
    standings.sort(key=lambda standing: (-standing.round, standing.misfit))
    rows = []
    for each in standings:
        row = [_named(race.holder.reading, each.reading), each.round + 1, figure(each.misfit)]
        if each.reached:
            row.append(f"{sum(each.reached)} of {len(each.reached)}")
        rows.append(row)
    return Table(["Change", "Round", "Misfit", "Headline"][: len(rows[0])], rows)


def search_self_test(evidence: Evidence) -> Finding | None:
    """Give the search tables that a known reading made, and show what it finds."""
    try:
        recoveries = search_known(evidence.studies)
    except MissingRuns:
        return None
    rows = []
    for known, start, found in recoveries:
        names = (_named(DEFAULTS, each.reading) for each in (known, start, found))
        rows.append([*names, *(figure(each.misfit) for each in (start, found, known))])
    alike = [not each.found.is_clearly_behind(each.known) for each in recoveries]
    exact = sum(each.found.reading == each.known.reading for each in recoveries)
    headline = (
        "Given tables that a known reading made, the search finds one that fits them about as well "
        f"as that reading itself in {share(alike, 'tests')}, and the very same settings in "
        f"{exact or 'none'}. {scope(fitting_instances(), [ROUNDS[-1][0][100], KNOWN_RUNS])}"
    )
    text = (
        f"Each cell of a made-up table has {KNOWN_RUNS} runs, with seeds that the search does not "
        "use. The search runs its races on the rounding and on stage two. Readings are named by "
        "how they differ from the default. The known reading's own misfit is what chance leaves."
    )
    header = ["Known", "Start", "Found", "Misfit: start", "found", "known"]
    table = Table(header, rows, keys=3)
    return Finding("A test of the search", Basis.RUNS, headline, [text, table])


@lru_cache(maxsize=1)
def _outcome(evidence: Evidence, runs: int | None = None) -> Outcome | None:
    try:
        return search_printed(evidence.studies, runs=runs)
    except MissingRuns:
        return None


def _named(before: Reading, after: Reading) -> str:
    """Name a reading by its changes, each as `--set` takes it."""
    changes = (f"{name}={str(value).lower()}" for name, value in changed(before, after).items())
    return ", ".join(changes) or "no change"
