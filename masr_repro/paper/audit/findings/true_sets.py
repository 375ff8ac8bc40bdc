"""Whether Table 1's ranking holds against the true Pareto sets."""

from ....experiments.tables.document import Basis, Finding, Table
from ..evidence import Evidence
from ..intervals import Summary, factor


def finding(evidence: Evidence) -> Finding | None:
    """Compare the method with each rival of Table 1, under both reference sets."""
    table, method = evidence.paper.tables["1"], evidence.paper.method

    def samples(name: str, metric: str) -> list[Summary]:
        return [Summary.of(evidence.values(name, row, metric)) for row in table.instances]

    own = {metric: samples(method, metric) for metric in ("igdx", "igdx_true")}
    compared, rows = {}, []
    for rival in table.algorithms[:-1]:
        pairs = {m: list(zip(own[m], samples(rival, m), strict=True)) for m in own}
        usual, true = (factor(each) for each in pairs.values())
        if usual and true:
            compared[rival] = usual, true
            ran = ([(a, b) for a, b in each if a.runs and b.runs] for each in pairs.values())
            won = [f"{sum(a.mean < b.mean for a, b in each)} of {len(each)}" for each in ran]
            rows.append([rival, usual, won[0], true, won[1]])
    if not compared:
        return None
    best = max(compared, key=lambda rival: compared[rival][1].value)
    usual, true = compared[best]
    headline = (
        f"Against the true Pareto sets, {method}'s IGDX in Table 1 is {true.times} that of its "
        f"strongest rival, {best}; against PlatEMO's reference set it is {usual.times}."
    )
    text = (
        f"{method}'s IGDX as a multiple of each rival's, with its 95% interval; below 1 is better. "
        "It wins a row where it has the better mean."
    )
    header = ["Rival", "PlatEMO's reference set", "Rows won", "True sets", "Rows won"]
    title = "The ranking against the true Pareto sets"
    return Finding(title, Basis.READING, headline, [text, Table(header, rows)])
