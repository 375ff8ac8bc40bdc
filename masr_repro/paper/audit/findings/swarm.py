"""Which parameters give the column that is printed for MO_Ring_PSO_SCD."""

from ....algorithms.baselines.mo_ring_pso_scd import MORingPSOSCD
from ....core.wording import counted
from ....experiments.instances import STATED
from ....experiments.runs.jobs import Experiment
from ....experiments.tables.document import Basis, Finding, Table, span
from ...campaign.evidence import stated_swarm
from ..causes import exchanged_cells
from ..evidence import Evidence
from ..intervals import Summary, factor
from ..verdicts import Judgement, judge


def finding(evidence: Evidence) -> Finding | None:
    """Judge the cells that have runs under both sets of parameters."""
    platemo, exchanged = MORingPSOSCD(), exchanged_cells(evidence)
    compared: list[tuple[Judgement, list[Summary]]] = []
    for cell in evidence.cells:
        printed = cell.printed
        if printed.algorithm == platemo.name and printed not in exchanged:
            both = Experiment(platemo, printed.instance), stated_swarm(printed.instance)
            samples = [Summary.of(evidence.sample(each, printed.metric)) for each in both]
            if all(sample.runs for sample in samples):
                compared.append((cell, samples))
    if not compared:
        return None
    parameters = {
        "PlatEMO's": {name: getattr(platemo, name) for name in STATED[platemo.name]},
        "the paper's": STATED[platemo.name],
    }
    rows, counts = [], []
    for k, (whose, values) in enumerate(parameters.items()):
        pairs = [(cell, samples[k]) for cell, samples in compared]
        counts.append(
            sum(judge(c.printed.metric, c.published, s) == "reproduced" for c, s in pairs)
        )
        rows.append(
            [
                f"{whose}: {', '.join(f'{name} = {value}' for name, value in values.items())}",
                f"{counts[-1]} of {len(pairs)}",
                factor((sample, cell.published) for cell, sample in pairs) or "too few runs",
                span(sample.runs for _, sample in pairs),
            ]
        )
    headline = (
        f"Of {counted(len(compared), 'cell')} printed for {platemo.name}, we reproduce "
        f"{counts[0] or 'none'} with PlatEMO's parameters, and {counts[1] or 'none'} with those "
        "that the paper states."
    )
    text = (
        "Section 4.1 states parameters for this particle swarm, but PlatEMO has others fixed in "
        "its code. These are the cells that have runs with both, exchanged columns aside."
    )
    table = Table(
        ["Parameters", "Reproduced", "Ours / published (95% interval)", "Runs a cell"], rows
    )
    return Finding(f"{platemo.name}'s parameters", Basis.RUNS, headline, [text, table])
