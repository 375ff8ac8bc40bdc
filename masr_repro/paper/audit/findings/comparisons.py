"""Findings on the method's lead: over its rivals, and over its own ablations."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ....core.wording import capital, counted, listing
from ....experiments.instances import Instance
from ...campaign.evidence import CHOSEN, components
from ...document import Basis, Finding, Table, span
from ..claims import (
    COMPONENTS,
    Lead,
    benchmark_rows,
    lead_over,
    leads_over_rivals,
    real_world_signs,
)
from ..evidence import Evidence, scope, was_fitted
from ..verdicts import Factor, Summary, as_published, factor

LEFT_OUT = ("AC-MMEA", "MMEA-ARM")
_STANDINGS = {-1: "leads", 0: "cannot be told from", 1: "trails"}
_TOO_FEW = "too few runs"
_NEAREST = 2  # rivals that are shown size by size


def over_rivals(evidence: Evidence) -> Finding | None:
    """Compare the method with each rival by IGDX, as printed and in our runs."""
    paper = evidence.paper
    leads = leads_over_rivals(paper, evidence.values, "igdx")
    if not leads:
        return None
    nearest, lead = next(iter(leads.items()))
    standing = _standing({rival: each.overall for rival, each in leads.items()})
    rows = benchmark_rows(paper)
    headline = (
        f"By the paper's IGDX, {paper.method} {standing}. Its score is {lead.overall.times} that "
        f"of the strongest, {nearest}.{_exceptions(leads)} "
        f"{_scope(evidence, leads, rows[nearest], 'igdx')}"
    )
    lines = []
    for rival, each in leads.items():
        published = _as_printed(evidence, rival, paper.method, tables=("1", "2", "3"))
        won = _rows_won(evidence, rival, rows[rival], "igdx")
        lines.append([rival, published or "", each.overall, won])
    text = (
        f"{paper.method}'s IGDX is given as a multiple of each rival's, so below 1 is better. It "
        "wins a row where it has the better mean."
    )
    table = Table(["Rival", "As printed", "In our runs", "Rows won"], lines)
    return Finding("The lead over the rivals", Basis.READING, headline, [text, table])


def against_true_sets(evidence: Evidence) -> Finding | None:
    """Compare the method with its nearest rivals by the distance to the true Pareto sets."""
    paper = evidence.paper
    leads = leads_over_rivals(paper, evidence.values, "igdx_true")
    if not leads:
        return None
    shown = dict(list(leads.items())[:_NEAREST])
    nearest, lead = next(iter(shown.items()))
    headline = (
        f"{paper.method} ends {lead.overall.times} as far from the true Pareto sets as its "
        f"strongest rival, {nearest}.{_exceptions(leads)} "
        f"{_scope(evidence, leads, benchmark_rows(paper)[nearest], 'igdx_true')}"
    )
    lines = [
        [size, *(each.by_size.get(size, _TOO_FEW) for each in shown.values())]
        for size in lead.by_size
    ]
    text = "Its distance is given as a multiple of the nearest rivals', so below 1 is better."
    table = Table(["Size", *shown], lines)
    title = "The ranking against the true Pareto sets"
    return Finding(title, Basis.READING, headline, [text, table])


def over_ablations(evidence: Evidence) -> Finding | None:
    """Compare the method with each variant that lacks one of its components."""
    method, rows = evidence.paper.method, evidence.paper.tables["5"].instances
    held_out = [row for row in rows if not was_fitted(row)]
    sentences, lines, ran = [], [], []
    for ablation, component in COMPONENTS.items():
        # Here the ablation is set against the method, so above 1 the component helps.
        loss = lead_over(method, ablation, rows, "igdx", evidence.values)
        if loss is None:
            continue
        effect = {1: "helps", 0: "makes no clear difference", -1: "does harm"}[loss.overall.side]
        contrary = [
            size for size, each in loss.by_size.items() if each.side * loss.overall.side < 0
        ]
        exception = f", except at {'; '.join(contrary)}" if contrary else ""
        sentences.append(f"{capital(component)} {effect}{exception}.")
        unseen = lead_over(method, ablation, held_out, "igdx", evidence.values)
        published = _as_printed(evidence, method, ablation, tables=("5",))
        label = f"{component} ({ablation.removeprefix(method)})"
        lines.append([label, published or "", loss.overall, unseen.overall if unseen else _TOO_FEW])
        ran.append(ablation)
    if not lines:
        return None
    headline = (
        f"We removed each component in turn, as Table 5 does. {' '.join(sentences)} "
        f"{_scope(evidence, ran, rows, 'igdx')}"
    )
    text = (
        "The variant's IGDX is given as a multiple of the full method's, so above 1 the component "
        "helps. The held-out rows took no part in our choice of a reading."
    )
    table = Table(["Without", "As printed", "In our runs", "Held-out rows"], lines)
    return Finding("The three components", Basis.READING, headline, [text, table])


def source_of_gain(evidence: Evidence) -> Finding | None:
    """Compare the chosen reading with variants that change one step of it."""
    variants = components().variants
    instances = [experiment.instance for experiment in variants[CHOSEN]]

    def samples(label: str, metric: str) -> list[Summary]:
        return [Summary.of(evidence.sample(each, metric)) for each in variants[label]]

    def ratio(label: str, metric: str) -> Factor | None:
        return factor(zip(samples(label, metric), samples(CHOSEN, metric), strict=True))

    lines, changed, unclear, runs = [], [], [], []
    for label in variants:
        igdx = ratio(label, "igdx")
        if label == CHOSEN or not igdx or igdx.cells < len(instances):
            continue
        counts = [each.runs for each in samples(label, "igdx")]
        runs += counts
        lines.append([label, igdx, ratio(label, "igdx_true"), ratio(label, "igd"), span(counts)])
        if igdx.side:
            changed.append(f"{igdx.value:.2f} times as large with {label}")
        else:
            unclear.append(label)
    if not lines:
        return None
    clauses = [f"is {listing(changed)}"] if changed else []
    if unclear:
        clauses.append(f"shows no clear change with {' or with '.join(unclear)}")
    headline = (
        "The elite strategy pairs masks with real vectors, and writes normalised values back. With "
        f"one step changed, {evidence.paper.method}'s IGDX {', and '.join(clauses)}. "
        f"{scope(instances, runs)}"
    )
    text = (
        "Each cell is a multiple of the chosen reading's score, with its 95% interval; below 1 is "
        "better. Algorithm 3 normalises the real values, pairs solutions and writes the normalised "
        "values back. *Random pairing* and *no pairing* change the second step alone, and *the "
        "original values kept* the third. *A network that learns more* takes five steps in place "
        "of one, on unscaled values. A change is clear where its interval excludes 1."
    )
    table = Table(["With", "IGDX", "IGDX, true sets", "IGD", "Runs a cell"], lines)
    return Finding("Where the gain comes from", Basis.READING, headline, [text, table])


def on_real_world(evidence: Evidence) -> Finding | None:
    """Count the problems of Table 7 on which the method wins, as printed and in our runs."""
    paper, table = evidence.paper, evidence.paper.tables["7"]
    signs = real_world_signs(paper, evidence.values)
    if not signs:
        return None
    clauses, lines = [], []
    for rival, ours in signs.items():
        counts = Counter(ours.values())
        clauses.append(
            f"better than {rival} on {counts['-'] or 'none'} of {counted(len(ours), 'problem')} "
            f"and worse on {counts['+'] or 'none'}"
        )
        published = {row: table.cells[row, rival].sign for row in table.instances}
        for source, each in (("as printed", published), ("our runs", ours)):
            problems = ([row.problem for row in each if each[row] == sign] for sign in "-=+")
            lines.append([rival, source, *(", ".join(names) or "none" for names in problems)])
    rows = [row for ours in signs.values() for row in ours]
    headline = (
        f"By the paper's rank-sum test on HV, {paper.method} is {'; it is '.join(clauses)}. "
        f"{_scope(evidence, signs, rows, table.metric)}"
    )
    text = "Few runs show a small difference less often than the paper's 30 do."
    header = ["Rival", "Source", "The method wins", "No clear difference", "The rival wins"]
    shown = Table(header, lines, keys=2)
    return Finding("The real-world problems", Basis.READING, headline, [shown, text])


def over_left_out(evidence: Evidence) -> Finding | None:
    """Compare the method with the two algorithms in PlatEMO that the paper leaves out."""
    table, method = evidence.paper.tables["1"], evidence.paper.method
    rows = table.instances

    def samples(name: str, metric: str) -> list[Summary]:
        return [Summary.of(evidence.values(name, row, metric)) for row in rows]

    sides = {
        "as published": ([as_published(table.cells[row, method]) for row in rows], "igdx"),
        "in our runs": (samples(method, "igdx"), "igdx"),
        "in our runs against the true Pareto sets": (samples(method, "igdx_true"), "igdx_true"),
    }
    clauses: list[str] = []
    overall, by_dim = [], []
    runs: list[int] = []
    for side, (own, metric) in sides.items():
        ratios, paired = {}, []
        for rival in LEFT_OUT:
            both = zip(rows, own, samples(rival, metric), strict=True)
            pairs = {row: (a, b) for row, a, b in both if min(a.runs, b.runs) > 1}
            paired.append(pairs)
            ratio = factor(pairs.values())
            if ratio:
                ratios[rival] = ratio
                runs += [sample.runs for pair in pairs.values() for sample in pair]
                won = sum(a.mean < b.mean for a, b in pairs.values())
                overall.append([rival, side, ratio, f"{won} of {len(pairs)}"])
        if ratios:
            clauses.append(f"{side} {'it' if clauses else method} {_standing(ratios)}")
            for dim in sorted({row.dim for row in rows}):
                parts = (factor(each[row] for row in each if row.dim == dim) for each in paired)
                by_dim.append([side, dim, *(part or _TOO_FEW for part in parts)])
    if not clauses:
        return None
    headline = (
        f"The paper leaves out {listing(LEFT_OUT)}; by IGDX on Table 1, {'; '.join(clauses)}. "
        f"{scope(rows, runs)}"
    )
    text = (
        "PlatEMO has both for these problems, and our ports match it bit for bit under Octave. "
        f"They run with the paper's population size and budget. The tables give {method}'s IGDX "
        "as a multiple of the rival's, with its 95% interval; below 1 is better. It wins a row "
        "where it has the better mean. The paper prints no IGDX against the true sets, so only our "
        "reading of the method can be compared there."
    )
    tables = [
        Table(["Rival", method, "Factor", "Rows won"], overall, keys=2),
        Table([method, "D", *LEFT_OUT], by_dim, keys=2),
    ]
    return Finding("Two rivals that the paper leaves out", Basis.READING, headline, [text, *tables])


def _standing(ratios: dict[str, Factor]) -> str:
    """Say whom the method leads and trails, where an interval leaves 1 out."""
    clauses = []
    for side, verb in _STANDINGS.items():
        rivals = [rival for rival, ratio in ratios.items() if ratio.side == side]
        if len(rivals) == len(ratios) > 2:
            return f"{verb} all {len(rivals)} rivals that we ran"
        if rivals:
            clauses.append(f"{verb} {listing(rivals)}")
    return " but ".join(clauses)


def _exceptions(leads: dict[str, Lead]) -> str:
    """Name the sizes at which the method is clearly behind a rival."""
    return "".join(
        f" It is behind {rival} at {' and at '.join(lead.behind_at)}."
        for rival, lead in leads.items()
        if lead.behind_at
    )


def _as_printed(evidence: Evidence, below: str, above: str, tables: Sequence[str]) -> Factor | None:
    """Return the printed scores of `above` as a multiple of those of `below`, each row once."""
    pairs: dict[Instance, tuple[Summary, Summary]] = {}
    for name in tables:
        table = evidence.paper.tables[name]
        for row in table.instances if below in table.algorithms else ():
            pair = as_published(table.cells[row, above]), as_published(table.cells[row, below])
            pairs.setdefault(row, pair)
    return factor(pairs.values())


def _rows_won(evidence: Evidence, rival: str, rows: Sequence[Instance], metric: str) -> str:
    wins = []
    for row in rows:
        ours = Summary.of(evidence.values(evidence.paper.method, row, metric))
        theirs = Summary.of(evidence.values(rival, row, metric))
        if ours.runs and theirs.runs:
            wins.append(ours.mean < theirs.mean)
    return f"{sum(wins)} of {len(wins)}"


def _scope(
    evidence: Evidence, opponents: Iterable[str], rows: Sequence[Instance], metric: str
) -> str:
    """Return the scope of the rows on which the method has enough runs to be compared."""
    method = evidence.paper.method
    ran = [row for row in rows if len(evidence.values(method, row, metric)) > 1]
    runs = [len(evidence.values(name, row, metric)) for name in (method, *opponents) for row in ran]
    return scope(ran, runs)
