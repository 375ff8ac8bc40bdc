"""How near our reading of MASR-MMEA comes to the published results."""

from ....experiments.tables import statistics
from ....experiments.tables.document import Basis, Block, Finding, Table, share, span
from ...campaign.studies import ABLATIONS
from ..ablations import ablations
from ..evidence import Evidence
from ..tally import tally, was_fitted
from ..verdicts import Judgement, is_near

_BENCHMARK = ("1", "2", "3", "4")
_GROUPS = {
    "1-3 (IGDX)": ("1", "2", "3"),
    "4 (IGD)": ("4",),
    "1-4": _BENCHMARK,
    "7 (HV)": ("7",),
}


def finding(evidence: Evidence) -> Finding | None:
    """Compare the method's cells, fitted and held out apart, and the order of its ablations."""
    if not (ran := _ran(evidence, _BENCHMARK)):
        return None
    paper, held_out = evidence.paper, [cell for cell in ran if not was_fitted(cell)]
    rivals = [c for c in evidence.cells if c.values and paper.is_rival(c.printed.algorithm)]
    headline = (
        f"Lacking the authors' code, we rebuilt their method, {paper.method}, from the text. We "
        f"ran it {span(cell.ours.runs for cell in ran)} times on each benchmark problem. By the "
        f"same rule we reproduce {_reproduced(ran, 'results')}"
    )
    if held_out:
        headline += f", and {_reproduced(held_out)} of those that we did not tune it on"
    if weak_passes := sum(bool(cell.weakness) for cell in ran if not cell.missed):
        headline += f". Few runs or wide scatter make {weak_passes} of these passes weak evidence"
    headline += f". Within a factor of 2 are {_near(ran)}, against {_near(rivals)} for the rivals."
    ranking, order = ablations(evidence)
    groups = {label: _ran(evidence, tables) for label, tables in _GROUPS.items()}
    groups["5 (the ablations)"] = [
        cell for name in ABLATIONS[1:] for cell in evidence.column("5", name) if cell.values
    ]
    strict, near = [], []
    for label, cells in groups.items():
        parts = [[cell for cell in cells if was_fitted(cell) == side] for side in (True, False)]
        better = (
            statistics.is_better(c.printed.metric, c.ours.mean, c.printed.mean) for c in cells
        )
        weak = share(bool(cell.weakness) for cell in cells if not cell.missed)
        strict.append([label, *map(_reproduced, [*parts, cells]), weak])
        near.append([label, *map(_near, [*parts, cells]), share(better)])
    blocks: list[Block] = [
        "The authors' code and the paper's pseudocode were not available, so a cell that deviates "
        "here may only show a difference between [our reading](../docs/method.md) and their "
        "program.",
        tally(c for c in evidence.cells if not evidence.paper.is_rival(c.printed.algorithm)),
        "These cells are reproduced, by the rule that the rivals are held to. *Fitted* cells were "
        "open to us when we chose the reading, and the others were held out. The fewer the runs, "
        "the more easily a cell passes, so the last column counts the passes that are weak.",
        Table(["Tables", "Fitted", "Held out", "All", "Weak passes"], strict),
        "These are within a factor of 2 of the published mean (for HV, within 0.02).",
        Table(["Tables", "Fitted", "Held out", "All", "Ours is better"], near),
        *order,
    ]
    return Finding("The paper's own method", Basis.READING, headline + ranking, blocks)


def _ran(evidence: Evidence, tables: tuple[str, ...]) -> list[Judgement]:
    return [c for name in tables for c in evidence.column(name, evidence.paper.method) if c.values]


def _reproduced(cells: list[Judgement], noun: str = "") -> str:
    return share((not cell.missed for cell in cells), noun)


def _near(cells: list[Judgement]) -> str:
    return share(is_near(cell.printed, cell.ours.mean) for cell in cells)
