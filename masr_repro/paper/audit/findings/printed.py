"""Findings on the printed numbers: how many we reproduce, and what accounts for the others."""

from collections import Counter

from ....algorithms.baselines.mo_ring_pso_scd import MORingPSOSCD
from ....core.wording import counted, listing, mention
from ....experiments.instances import STATED
from ....experiments.runs.jobs import Experiment
from ....experiments.tables import statistics
from ....registry import NOT_REPRODUCED
from ...campaign.evidence import stated_swarm
from ...document import Basis, Block, Finding, Table, figure, share, span
from ...published import COLLAPSED_SHARE, is_near, without_collapsed
from ..causes import UNEXPLAINED, causes, exchanged_cells, trial_results
from ..evidence import Evidence, grouped, scope, scope_of, verdict_counts, was_fitted
from ..inconsistencies import inconsistencies
from ..verdicts import SIGN_VERDICTS, Judgement, Summary, factor, judge, reproduces

_MOST_LISTED = 10  # unexplained cells of the rivals
_WIDE = 0.1  # a printed deviation of HV that takes a collapsed run


def rivals(evidence: Evidence) -> Finding | None:
    """Count the rivals' verdicts."""
    cells = [cell for cell in evidence.distinct if evidence.paper.is_rival(cell.printed.algorithm)]
    ran = [cell for cell in cells if cell.values]
    if not ran:
        return None
    named = {cell.printed.algorithm for cell in cells}
    absent = sorted(named - {cell.printed.algorithm for cell in ran})
    headline = (
        f"We ran {len(named) - len(absent)} of the paper's {len(named)} rival algorithms, and "
        f"reproduce {_by_kind_of_problem(ran)}."
    )
    if len(ran) < len(cells):
        whose = f", those of {listing(absent)} among them" if absent else ""
        if all(cell.values or cell.printed.algorithm in absent for cell in cells):
            whose = f" of {listing(absent)}"
        headline += f" That leaves out {counted(len(cells) - len(ran), 'cell')}{whose}."
    blocks: list[Block] = [verdict_counts(cells)]
    straight = [cell for cell in ran if cell.printed not in exchanged_cells(evidence)]
    if len(straight) < len(ran):
        blocks.append(
            f"Leaving aside {counted(len(ran) - len(straight), 'cell')} in columns that the "
            f"paper's own tables show to be exchanged, {_reproduced(straight)} are reproduced."
        )
    blocks += [f"{n} is not run: {reason}." for n, reason in NOT_REPRODUCED.items() if n in absent]
    return Finding("The rival algorithms", Basis.RUNS, f"{headline} {scope_of(ran)}", blocks)


def method(evidence: Evidence) -> Finding | None:
    """Count the verdicts on the method and its ablations, fitted and held-out cells apart."""
    paper = evidence.paper
    family = [cell for cell in evidence.distinct if not paper.is_rival(cell.printed.algorithm)]
    ran = [cell for cell in family if cell.values and cell.printed.algorithm == paper.method]
    if not ran:
        return None
    headline = f"By the same rule, our {paper.method} reproduces {_by_kind_of_problem(ran)}."
    held_out = [cell for cell in ran if not was_fitted(cell.printed.instance)]
    if held_out:
        headline += (
            " Of the cells that took no part in our choice of a reading, it reproduces "
            f"{_reproduced(held_out)}."
        )
    headline += f" Within a factor of 2 (for HV, 0.02) are {_near(ran)}. {scope_of(ran)}"

    def group(cell: Judgement) -> str:
        ablation = cell.printed.algorithm != paper.method
        return f"{'The ablations' if ablation else paper.method}, {cell.printed.metric.upper()}"

    strict, near = [], []
    for label, cells in grouped((cell for cell in family if cell.values), group).items():
        fitted = [cell for cell in cells if was_fitted(cell.printed.instance)]
        parts = fitted, [cell for cell in cells if cell not in fitted], cells
        weak = share(bool(cell.weakness) for cell in cells if not cell.missed)
        better = share(
            statistics.is_better(cell.printed.metric, cell.ours.mean, cell.printed.mean)
            for cell in cells
        )
        strict.append([label, *map(_reproduced, parts), weak])
        near.append([label, *map(_near, parts), better])
    blocks: list[Block] = [
        "We had no access to the authors' published code or to the paper's pseudocode, so a cell "
        "that deviates here may only show a difference between our reading and their program.",
        verdict_counts(family),
        "These cells are reproduced, by the rule that the rivals are held to. *Fitted* cells were "
        "open to us when we chose the reading, and the others were held out. The fewer the runs, "
        "the more easily a cell passes, so the last column counts the passes that are weak.",
        Table(["Cells", "Fitted", "Held out", "All", "Weak passes"], strict),
        "These are within a factor of 2 of the published mean (for HV, within 0.02).",
        Table(["Cells", "Fitted", "Held out", "All", "Ours is better"], near),
    ]
    return Finding("The paper's own method", Basis.READING, headline, blocks)


def _by_kind_of_problem(cells: list[Judgement]) -> str:
    kinds = grouped(cells, lambda cell: "benchmark" if cell.printed.instance.sets else "real-world")
    return listing(_reproduced(group, f"{kind} cells") for kind, group in kinds.items())


def _reproduced(cells: list[Judgement], noun: str = "") -> str:
    return share((not cell.missed for cell in cells), noun)


def _near(cells: list[Judgement]) -> str:
    return share(is_near(c.printed.metric, c.printed.mean, c.ours.mean) for c in cells)


def causes_of_misses(evidence: Evidence) -> Finding | None:
    """Group the cells that are not reproduced by their cause."""
    found = causes(evidence)
    missed = [cell for cell in evidence.distinct if cell.missed]
    if not missed:
        return None
    sides = grouped(missed, lambda cell: evidence.paper.is_rival(cell.printed.algorithm))
    sentences = []
    for is_rival, whose in ((True, "the rivals"), (False, "the method and its ablations")):
        if is_rival in sides:
            explained = sum(found[cell.printed].explains for cell in sides[is_rival])
            sentences.append(
                f"We miss {counted(len(sides[is_rival]), 'cell')} of {whose}, and have evidence "
                f"of a cause for {explained or 'none'}."
            )
    groups = grouped(missed, lambda cell: found[cell.printed].name)
    rows = []
    for name in sorted(groups, key=lambda name: (name == UNEXPLAINED, -len(groups[name]))):
        cells = groups[name]
        of_rivals = sum(evidence.paper.is_rival(cell.printed.algorithm) for cell in cells)
        tables = listing(cell.printed.table for cell in cells)
        rows.append([name, of_rivals, len(cells) - of_rivals, tables])
    blocks: list[Block] = [
        "A cause is a second comparison in which the cell is reproduced. It shows what would "
        "account for the printed number, and does not prove what the authors did. A + joins "
        "changes that fit together.",
        Table(["Cause", "Rivals", "Method and ablations", "Tables"], rows),
    ]
    left = [cell for cell in sides.get(True, []) if found[cell.printed].name == UNEXPLAINED]
    if 0 < len(left) <= _MOST_LISTED:
        columns = grouped(left, lambda cell: (cell.printed.table, cell.printed.algorithm))
        places = (
            f"{name} on {listing(cell.printed.instance for cell in cells)} in Table {table}"
            for (table, name), cells in columns.items()
        )
        blocks.append(f"Of the rivals' cells, these are not explained: {'; '.join(places)}.")
    headline = f"{' '.join(sentences)} {scope_of(missed)}"
    return Finding("Why cells are not reproduced", Basis.RUNS, headline, blocks)


def trials(evidence: Evidence) -> Finding | None:
    """Show every cell of each trial, whether or not the guess fits it."""
    found = causes(evidence)
    missed = (cell for cell in evidence.distinct if cell.missed)
    by_cause = grouped(missed, lambda cell: found[cell.printed].name)
    results = [
        result
        for result in trial_results(evidence)
        if any(sample.runs for sample in result.samples.values())
    ]
    if not results:
        return None
    blocks: list[Block] = [
        "Unless it says otherwise, a trial counts as a cause in a column only if it fits all its "
        "cells there that have runs. An exchange has to fit both columns."
    ]
    for trial, samples in results:
        rows = []
        for printed, sample in samples.items():
            cell = evidence.judged[printed]
            place = printed.table, printed.instance.problem, printed.algorithm
            both = _judged(cell, cell.ours), _judged(cell, sample)
            rows.append([*place, figure(printed.mean), *both])
        header = ["Table", "Problem", "Algorithm", "Published", "As stated", "In the trial"]
        text = f"**A trial: {trial.name}.** With {trial.text}."
        if trial.cell_by_cell:
            text += " It counts cell by cell."
        blocks += [text, Table(header, rows, keys=3)]
    tried = [(p, sample) for each in results for p, sample in each.samples.items() if sample.runs]
    guesses = {result.trial.name: result.trial for result in results}
    fitting = [trial for name, trial in guesses.items() if name in by_cause]
    headline = (
        f"After seeing the misses, we tried {len(guesses)} guesses at how the cells were really "
        f"run, and {len(fitting) or 'none'} of them fit some missed cells."
    )
    for trial in fitting:
        cells = [cell.printed for cell in by_cause[trial.name]]
        tables = sorted({cell.table for cell in cells})
        headline += (
            f" We reproduce {counted(len(cells), 'missed cell')} of {mention('Table', tables)} "
            f"with {trial.text}."
        )
    covered = scope((p.instance for p, _ in tried), (sample.runs for _, sample in tried))
    return Finding("The guesses that we tried", Basis.RUNS, f"{headline} {covered}", blocks)


def _judged(cell: Judgement, sample: Summary) -> str:
    verdict = judge(cell.printed.metric, cell.published, sample)
    return f"{figure(sample.mean)}, n={sample.runs}, {verdict}" if sample.runs else verdict


def collapses(evidence: Evidence) -> Finding | None:
    """Set our collapsed runs beside the columns in which the paper has wide deviations."""
    cells = [cell for cell in evidence.cells if cell.printed.metric == "hv"]
    rows, ours, theirs = [], [], []
    for name, column in grouped(cells, lambda cell: cell.printed.algorithm).items():
        lost = {
            cell.printed.instance.problem: len(cell.values) - len(without_collapsed(cell.values))
            for cell in column
        }
        count = f"{sum(lost.values())} of {sum(len(cell.values) for cell in column)}"
        collapsed = [problem for problem, runs in lost.items() if runs]
        wide = [cell.printed.instance.problem for cell in column if cell.printed.std > _WIDE]
        rows.append([name, count, listing(collapsed), listing(wide)])
        if collapsed:
            ours.append(f"{count} runs of {name}")
        if wide:
            theirs.append(f"under {name} on {listing(wide)}")
    if not (ours and theirs):
        return None
    headline = (
        f"On the real-world problems, {listing(ours)} collapse to under {COLLAPSED_SHARE:.0%} of "
        "their cell's median HV. Table 7 prints deviations wide enough to hold such a run "
        f"{', and '.join(theirs)}. {scope_of(cells)}"
    )
    text = (
        "At worst a run falls to 1/11, the HV of choosing nothing. One such run in 30 raises a "
        f"cell's deviation above {_WIDE}, so the wide deviations hint at which algorithm a printed "
        "cell came from."
    )
    header = ["Algorithm", "Our collapsed runs", "On", f"Printed deviation above {_WIDE}"]
    return Finding("Collapsed runs in Table 7", Basis.RUNS, headline, [text, Table(header, rows)])


def swarm(evidence: Evidence) -> Finding | None:
    """Judge MO_Ring_PSO_SCD's cells under PlatEMO's parameters and under the paper's."""
    platemo = MORingPSOSCD()
    every = [cell for cell in evidence.cells if cell.printed.algorithm == platemo.name]
    distinct = [cell for cell in every if cell.printed not in evidence.paper.repeats]
    straight = [cell for cell in distinct if cell.printed not in exchanged_cells(evidence)]
    compared: dict[Judgement, list[Summary]] = {}
    for cell in straight:
        both = Experiment(platemo, cell.printed.instance), stated_swarm(cell.printed.instance)
        samples = [Summary.of(evidence.sample(each, cell.printed.metric)) for each in both]
        if all(sample.runs for sample in samples):
            compared[cell] = samples
    if not compared:
        return None
    parameters = {
        "PlatEMO's": {name: getattr(platemo, name) for name in STATED[platemo.name]},
        "the paper's": STATED[platemo.name],
    }
    rows, counts = [], []
    for k, (whose, values) in enumerate(parameters.items()):
        pairs = [(cell, samples[k]) for cell, samples in compared.items()]
        counts.append(sum(reproduces(sample, cell.printed) for cell, sample in pairs))
        rows.append(
            [
                f"{whose}: {', '.join(f'{name} = {value}' for name, value in values.items())}",
                f"{counts[-1]} of {len(pairs)}",
                factor((sample, cell.published) for cell, sample in pairs) or "too few runs",
                span(sample.runs for _, sample in pairs),
            ]
        )
    aside = {
        "that repeat an experiment": len(every) - len(distinct),
        "in exchanged columns": len(distinct) - len(straight),
        "that lack runs": len(straight) - len(compared),
    }
    left_out = listing(f"{count} {which}" for which, count in aside.items() if count)
    runs = [sample.runs for samples in compared.values() for sample in samples]
    headline = (
        f"The paper prints {counted(len(every), 'cell')} for {platemo.name}, of which we leave "
        f"aside {left_out}. Of the other {len(compared)}, we reproduce {counts[0] or 'none'} with "
        f"PlatEMO's parameters, and {counts[1] or 'none'} with those that the paper states. "
        f"{scope((cell.printed.instance for cell in compared), runs)}"
    )
    text = (
        "Section 4.1 states parameters for this particle swarm, but PlatEMO has others fixed in "
        "its code."
    )
    header = ["Parameters", "Reproduced", "Ours / published (95% interval)", "Runs a cell"]
    title = f"{platemo.name}'s parameters"
    return Finding(title, Basis.RUNS, headline, [text, Table(header, rows)])


def signs(evidence: Evidence) -> Finding | None:
    """Compare the signs, and correct ours for the number of tests in each table."""
    signed = [cell for cell in evidence.distinct if cell.printed.sign]
    tested = [cell for cell in signed if cell.sign]
    if not tested:
        return None
    rows, significant, surviving = [], 0, 0
    for table, cells in grouped(signed, lambda cell: cell.printed.table).items():
        counts = Counter(cell.sign_verdict for cell in cells)
        before, after = _under_holm(cells)
        rows.append([table, *(counts[each] for each in SIGN_VERDICTS), f"{after} of {before}"])
        significant += before
        surviving += after
    counts = Counter(cell.sign_verdict for cell in tested)
    headline = (
        f"We have the runs to test {len(tested)} of the {len(signed)} published significance "
        f"signs. Of those, {counts['holds']} hold and {counts['reversed']} are reversed; "
        f"{surviving} of our {significant} significant differences survive Holm's correction for "
        f"the number of tests in their table. {scope_of(tested)}"
    )
    text = (
        f"Every sign compares a column with {evidence.paper.method}, by a rank-sum test at "
        f"{statistics.LEVEL}. *Not shown*: the paper has + or −, and we have =. *Now significant*: "
        "the other way round. The last column counts our own + and − signs. With few runs, even "
        "samples that do not overlap cannot pass the correction."
    )
    header = ["Table", *map(str.capitalize, SIGN_VERDICTS), "Survive Holm"]
    return Finding("The published signs", Basis.READING, headline, [text, Table(header, rows)])


def _under_holm(cells: list[Judgement]) -> tuple[int, int]:
    """Count our significant signs, before and after the correction."""
    tested = [cell for cell in cells if cell.sign]
    adjusted = statistics.holm([statistics.rank_sum_p(c.values, c.control) for c in tested])
    kept = [p < statistics.LEVEL for c, p in zip(tested, adjusted, strict=True) if c.sign != "="]
    return len(kept), sum(kept)


def disagreements(evidence: Evidence) -> Finding | None:
    """List the paper's inconsistencies by kind. A kind counts once, however many cases it has."""
    kinds = inconsistencies(evidence.paper)
    if not kinds:
        return None
    headline = (
        f"The paper disagrees with itself or its data in {counted(len(kinds), 'way')}: "
        f"{'; '.join(kinds)}. (All its tables, and no runs.)"
    )
    blocks: list[Block] = []
    for number, (kind, cases) in enumerate(kinds.items(), 1):
        blocks += [f"**{number}. {kind.capitalize()}**", cases]
    return Finding("Inconsistencies", Basis.PAPER, headline, blocks)
