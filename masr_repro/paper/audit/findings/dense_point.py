"""Whether the benchmark's sparse Pareto sets are optimal at all."""

import numpy as np

from ....core.wording import listing
from ....experiments.instances import Instance
from ....experiments.tables.document import Basis, Finding, Table, figure
from ....problems.suites.smmop import SMMOPS
from ..evidence import Evidence

_FILLS = np.linspace(-0.01, 0.01, 401)
_POSITION = 0.5


def finding(evidence: Evidence) -> Finding | None:
    """Put a small value in every unused variable of a Pareto solution, and evaluate it."""
    rows, beaten = [], {}
    for name in SMMOPS:
        problem = Instance.of(name).build()
        pareto = problem.pareto_sets()[0]
        sparse = pareto.fixed.copy()
        sparse[pareto.varying] = _POSITION
        points = np.where(sparse == 0, _FILLS[:, None], sparse)
        before, after = problem.evaluate(sparse[None])[0], problem.evaluate(points)
        best = after.sum(axis=1).argmin()
        if (after[best] < before).all():
            beaten[name] = float((1 - after[best] / before).min())
            scores = (", ".join(f"{value:.5f}" for value in each) for each in (before, after[best]))
            distance = float(np.linalg.norm(points[best] - sparse))
            rows.append([name, figure(_FILLS[best]), *scores, figure(distance)])
    if not beaten:
        return None
    headline = (
        f"On {listing(beaten)}, the sparse Pareto sets are not quite optimal: a solution with no "
        f"zero in it is better in both objectives, by {min(beaten.values()):.3%}."
    )
    text = (
        f"We took the Pareto solution with x1 = {_POSITION} at D = 100, and gave all its unused "
        f"variables one value, trying {len(_FILLS)} from {_FILLS[0]} to {_FILLS[-1]}. That finds "
        f"a better point on {len(beaten)} of the {len(SMMOPS)} problems. It lies close to the "
        "sparse set, which the audit therefore goes on calling the true set."
    )
    header = ["Problem", "Unused variables", "Sparse objectives", "Dense objectives", "Distance"]
    title = "A dense point beats the Pareto sets"
    return Finding(title, Basis.PAPER, headline, [text, Table(header, rows)])
