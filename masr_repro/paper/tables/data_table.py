"""Table 6, measured from the data itself."""

from pathlib import Path

from ...experiments.tables.render import FORMAT, Grid
from ...experiments.tables.terminal import Text
from ...problems.real_world.instance_selection import InstanceSelection
from ...problems.real_world.instances import DATA_SETS, paper_problem
from ...problems.real_world.networks import CommunityDetection, CriticalNodes
from ..published import DATA_SIZES

#: What `measure` gives, for the audit, which has to work without the data. A test compares them.
MEASURED = {
    "CN1": (102, 192),
    "CN2": (234, 154),
    "CN3": (311, 640),
    "CN4": (452, 460),
    "IS1": (862, 2, 2),
    "IS2": (4177, 8, 2),
    "IS3": (11055, 68, 2),
    "CD1": (105, 441),
    "CD2": (115, 613),
    "CD3": (1133, 5451),
}


def measure(name: str, data_dir: Path | None = None) -> tuple[int, ...]:
    """Return a graph's nodes and edges, or a data set's samples, features and classes."""
    problem = paper_problem(name, data_dir)
    if isinstance(problem, InstanceSelection):
        return (*problem.features.shape, len(set(problem.labels)))
    assert isinstance(problem, CriticalNodes | CommunityDetection)
    return problem.dim, len(problem.graph.neighbours) // 2


def data_table(data_dir: Path | None) -> Grid:
    """Make Table 6."""
    header = ["Problem", "Data set", "Nodes or samples", "Edges or features", "Classes"]
    names = "format problem data_set size edges_or_features classes published_size published_second"
    rows: list[list[Text]] = []
    records: list[list[object]] = [[*names.split()]]
    for name, printed in DATA_SIZES.items():
        sizes = [*measure(name, data_dir), ""][:3]
        papers = [f"paper {size}" for size in printed] + [""]
        cells = [Text(str(size), paper) for size, paper in zip(sizes, papers, strict=True)]
        rows.append([Text(name), Text(DATA_SETS[name]), *cells])
        records.append([FORMAT, name, DATA_SETS[name], *sizes, *printed])
    notes = [
        "Every problem has one binary variable for each node or sample.",
        "For IS, our copy of the paper has one figure under its two headings, features and "
        "classes.",
    ]
    return Grid("table6", "Table 6: the real-world data", header, 2, rows, notes, records)
