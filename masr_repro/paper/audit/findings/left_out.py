"""Whether the paper's method also leads the two algorithms in PlatEMO that it leaves out."""

from ....core.wording import listing
from ....experiments.tables.document import Basis, Finding, Table, span
from ..evidence import Evidence
from ..intervals import Factor, Summary, factor
from ..verdicts import as_published

RIVALS = ("AC-MMEA", "MMEA-ARM")
_STANDINGS = {-1: "leads", 0: "cannot be told from", 1: "trails"}


def finding(evidence: Evidence) -> Finding | None:
    """Compare the published figures and our runs with each rival, on the rows of Table 1."""
    table, method = evidence.paper.tables["1"], evidence.paper.method
    rows = table.instances

    def samples(name: str, metric: str) -> list[Summary]:
        return [Summary.of(evidence.values(name, row, metric)) for row in rows]

    sides = {
        "as published": ([as_published(table.cells[row, method]) for row in rows], "igdx"),
        "in our runs": (samples(method, "igdx"), "igdx"),
        "in our runs against the true Pareto sets": (samples(method, "igdx_true"), "igdx_true"),
    }
    dims = sorted({row.dim for row in rows})
    claims: list[str] = []
    overall, by_dim, runs = [], [], []
    for side, (own, metric) in sides.items():
        ratios, paired = {}, []
        for rival in RIVALS:
            both = zip(rows, own, samples(rival, metric), strict=True)
            pairs = {row: (a, b) for row, a, b in both if min(a.runs, b.runs) > 1}
            paired.append(pairs)
            if ratio := factor(pairs.values()):
                ratios[rival] = ratio
                runs += [b.runs for _, b in pairs.values()]
                won = sum(a.mean < b.mean for a, b in pairs.values())
                overall.append([rival, side, ratio, f"{won} of {len(pairs)}"])
        if ratios:
            claims.append(f"{side} {'it' if claims else method} {_standing(ratios)}")
            for dim in dims:
                parts = (factor(each[row] for row in each if row.dim == dim) for each in paired)
                by_dim.append([side, dim, *(part or "too few runs" for part in parts)])
    if not claims:
        return None
    headline = f"The paper leaves out {listing(RIVALS)}; by IGDX on Table 1, {'; '.join(claims)}."
    text = (
        "PlatEMO has both for these problems, and our ports match it bit for bit under Octave "
        f"([parity](../docs/parity.md)). Each row has {span(runs)} runs of a rival, at the paper's "
        f"population size and budget. The tables give {method}'s IGDX as a multiple of the "
        "rival's, with its 95% interval; below 1 is better. It wins a row where it has the better "
        "mean. The paper prints no IGDX against the true sets, so only our reading of the method "
        "can be compared there."
    )
    tables = [
        Table(["Rival", method, "Factor", "Rows won"], overall, keys=2),
        Table([method, "D", *RIVALS], by_dim, keys=2),
    ]
    return Finding("Two rivals that the paper leaves out", Basis.READING, headline, [text, *tables])


def _standing(ratios: dict[str, Factor]) -> str:
    """Say whom the method leads and trails, where an interval leaves 1 out."""
    named = {
        word: [r for r in ratios if ratios[r].side == side] for side, word in _STANDINGS.items()
    }
    return " but ".join(f"{word} {listing(rivals)}" for word, rivals in named.items() if rivals)
