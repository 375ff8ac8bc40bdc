"""IGDX's reference set is not the optimum, and some printed cells beat the optimum's own score."""

from functools import cache

import numpy as np

from ....core.wording import counted, listing
from ....experiments.instances import Instance
from ....experiments.tables.document import Basis, Finding, Table, figure
from ..evidence import Evidence
from ..tally import grouped


def finding(evidence: Evidence) -> Finding | None:
    """List the printed cells that are better than the true Pareto sets would score."""
    paper = evidence.paper
    cells = [cell for cell in evidence.cells if cell.printed.metric == "igdx"]
    if not (below := [c for c in cells if c.printed.mean < score_of_optimum(c.printed.instance)]):
        return None
    own = not any(paper.is_rival(cell.printed.algorithm) for cell in below)
    headline = (
        "The paper's main score measures the distance to the wrong points. The benchmark's optimal "
        "solutions have the value π/3, about 1.047, in the variables that they use. The score's "
        f"reference points have 1 there. In {counted(len(below), 'printed result')}, the score is "
        "better than the optimal solutions themselves would get."
    )
    if own:
        headline += f" All of those are for {paper.method} or its variants."
    floors = {c.printed.instance.dim: score_of_optimum(c.printed.instance) for c in cells}
    groups = grouped(
        below, lambda c: (c.printed.table, c.printed.algorithm, c.printed.instance.dim)
    )
    rows = [
        [*key, ", ".join(f"{c.printed.instance.problem} ({figure(c.printed.mean)})" for c in group)]
        for key, group in groups.items()
    ]
    text = (
        "SMMOP's Pareto sets have π/3, about 1.047, in their active variables. PlatEMO's IGDX "
        "reference set has 1 there, so the true sets score "
        f"{listing(f'{floor:.3f} at D = {dim}' for dim, floor in floors.items())}. A lower IGDX "
        "takes solutions that lie nearer to 1 than the optimum does. These printed cells are lower:"
    )
    table = Table(["Table", "Algorithm", "D", "Cells"], rows, keys=3)
    return Finding("The reference set is not the optimum", Basis.PAPER, headline, [text, table])


@cache
def score_of_optimum(instance: Instance) -> float:
    """Return the IGDX of the true sets: their distance from the reference sets, being parallel."""
    problem = instance.build()
    pairs = zip(problem.pareto_sets(), problem.reference_sets(), strict=True)
    return float(np.mean([np.linalg.norm(true.fixed - used.fixed) for true, used in pairs]))
