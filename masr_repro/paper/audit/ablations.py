"""Whether our runs rank the method and its ablations as Table 5 does."""

from itertools import combinations

from ...core.wording import counted
from ...experiments.tables.document import Block, Table, figure, span
from ...experiments.tables.statistics import geometric_mean
from .evidence import Evidence
from .intervals import Factor, factor
from .tally import was_fitted
from .verdicts import Judgement

Rows = list[dict[str, Judgement]]


def ablations(evidence: Evidence) -> tuple[str, list[Block]]:
    """Return sentences for a headline and its evidence, from the rows in which all have runs."""
    table, method = evidence.paper.tables["5"], evidence.paper.method
    every = [
        {name: evidence.judged[table.cells[row, name]] for name in table.algorithms}
        for row in table.instances
    ]
    if not (rows := [row for row in every if all(cell.values for cell in row.values())]):
        return "", []
    published, ours = _ranked(rows, "published"), _ranked(rows, "ours")
    same = list(ours) == list(published)
    clause = (
        " The paper also removes each of three components in turn. "
        f"Our runs {'' if same else 'do not '}rank those variants and the method in the published "
        "order"
    )
    gaps = [_factor(rows, "ours", *pair) for pair in combinations(published, 2)]
    if max(gap.side if gap else 0 for gap in gaps) == 0:  # none clearly reversed, and one unclear
        clause += ", although some gaps are within chance" if same else ", perhaps by chance"

    text = (
        "Each variant, or ablation, lacks one component: -1 the dual operator, -2 the pairing by "
        "affinity, and -3 the network's stage. These are geometric means of IGDX over "
        f"{counted(len(rows), 'row')} of Table 5, in the published order, best first. The factors "
        f"are against the full method, with 95% intervals. Our order is {_order(rows)}."
    )
    if held_out := [row for row in rows if not was_fitted(row[method])]:
        text += f" On the {counted(len(held_out), 'held-out row')} alone, it is {_order(held_out)}."
    lines = []
    for name in published:
        ratios = [
            _factor(rows, side, name, method) or "too few runs" for side in ("published", "ours")
        ]
        means = figure(published[name]), figure(ours[name])
        runs = span(row[name].ours.runs for row in rows)
        lines.append([name, *means, *(["", ""] if name == method else ratios), runs])
    header = ["Algorithm", "Paper", "Ours", "The paper's factor", "Our factor", "Runs"]
    return f"{clause}.", [text, Table(header, lines)]


def _ranked(rows: Rows, side: str) -> dict[str, float]:
    """Return each column's geometric mean, best first. `side` is "published" or "ours"."""
    means = {n: geometric_mean([getattr(row[n], side).mean for row in rows]) for n in rows[0]}
    return dict(sorted(means.items(), key=lambda item: item[1]))


def _order(rows: Rows) -> str:
    published, ours = (list(_ranked(rows, side)) for side in ("published", "ours"))
    return "the same as the paper's" if ours == published else f"different: {', '.join(ours)}"


def _factor(rows: Rows, side: str, first: str, second: str) -> Factor | None:
    return factor((getattr(row[first], side), getattr(row[second], side)) for row in rows)
