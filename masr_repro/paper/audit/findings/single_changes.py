"""What a search by single changes achieves on SMMOP, and what PlatEMO's IGDX makes of that."""

from ....experiments.instances import Instance
from ....experiments.tables.document import Basis, Finding, Table, figure, span
from ....experiments.tables.statistics import geometric_mean
from ...campaign.scout import SCOUT
from ..evidence import Evidence
from ..intervals import Summary, factor
from .reference_set import score_of_optimum


def finding(evidence: Evidence) -> Finding | None:
    """Compare Scout with the paper's method on Table 1's rows, under both reference sets."""
    instances, method = evidence.paper.tables["1"].instances, evidence.paper.method

    def pairs(metric: str, dim: int | None = None) -> list[tuple[Summary, Summary]]:
        def summary(name: str, row: Instance) -> Summary:
            return Summary.of(evidence.values(name, row, metric))

        rows = [row for row in instances if dim in (None, row.dim)]
        both = [(summary(method, row), summary(SCOUT, row)) for row in rows]
        return [pair for pair in both if pair[0].runs > 1 and pair[1].runs > 1]

    true, usual = factor(pairs("igdx_true")), factor(pairs("igdx"))
    if not (true and usual):
        return None
    headline = (
        f"On SMMOP, {method} ends {true.times} as far from the true Pareto sets as our own search "
        f"by single changes, Scout; under PlatEMO's IGDX that factor is {usual.times}."
    )
    rows = []
    for dim, row in {row.dim: row for row in instances}.items():
        for metric, title, floor in (
            ("igdx_true", "True sets", 0.0),
            ("igdx", "PlatEMO's", score_of_optimum(row)),
        ):
            if cells := pairs(metric, dim):
                sides = map(_shown, zip(*cells, strict=True))
                rows.append([dim, title, *sides, figure(floor)])
    text = (
        "Within a set, each variable of SMMOP has a cost of its own, so it can be tuned alone. "
        "[Scout](../docs/scout.md), which is not from the paper, does that with the same budget. "
        "PlatEMO's reference set is not the optimum, so no search that converges can score below "
        "the last column. Each figure is the geometric mean over the problems, with the runs a "
        "problem in brackets."
    )
    table = Table(["D", "Reference set", method, SCOUT, "The true sets"], rows, keys=2)
    return Finding("A search by single changes on SMMOP", Basis.READING, headline, [text, table])


def _shown(cells: tuple[Summary, ...]) -> str:
    mean = geometric_mean([cell.mean for cell in cells])
    return f"{figure(mean)} ({span(cell.runs for cell in cells)})"
