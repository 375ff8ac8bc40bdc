"""The paper's ten real-world instances (its Table 6)."""

import os
from functools import lru_cache
from pathlib import Path

from ...core.errors import match_name
from ...files.datasets import data_file, stored_matrix
from ..problem import BINARY_EFFORT, Problem
from ..suites import Sizes, Suite
from .community_detection import CommunityDetection
from .critical_nodes import CriticalNodes
from .instance_selection import InstanceSelection

DATA_SETS = {
    "CN1": "Movies",
    "CN2": "GD99",
    "CN3": "GD01",
    "CN4": "GD97",
    "CD1": "Polbook",
    "CD2": "Football",
    "CD3": "Email",
    "IS1": "Fourclass",
    "IS2": "Abalone",
    "IS3": "Phishing",
}
#: The number of variables of each instance.
REAL_WORLD = dict(
    zip(DATA_SETS, (102, 234, 311, 452, 105, 115, 1133, 862, 4177, 11055), strict=True)
)


def paper_problem(name: str, data_dir: str | os.PathLike[str] | None = None) -> Problem:
    """Return one of the paper's real-world instances: CN1-4, CD1-3 or IS1-3.

    Its data is looked for in `data_dir`, `MASR_DATA_DIR`, `PLATEMO_HOME` and the user's cache, and
    is otherwise downloaded into that cache.
    """
    name = match_name("real-world problem", name.upper().removeprefix("SPARSE_"), DATA_SETS)
    problem: Problem
    if name == "CD3":
        problem = CommunityDetection(data_file("out.arenas-email", data_dir), name=name)
    else:
        data = stored_matrix(data_file(f"Dataset_{name[:2]}.mat", data_dir), DATA_SETS[name])
        if name.startswith("IS"):
            problem = InstanceSelection(data[:, :-1], data[:, -1], name=name)
        else:
            problem = (CriticalNodes if name[:2] == "CN" else CommunityDetection)(data, name=name)
    problem.from_paper = True
    return problem


class RealWorld(Suite):
    """The paper's critical nodes (CN), community detection (CD) and instance selection (IS)."""

    names = tuple(DATA_SETS)

    def sizes(self, name: str, dim: int, sets: int) -> Sizes:
        """Return an instance's own sizes, without loading its data."""
        return Sizes(REAL_WORLD[name], 0, 2, *BINARY_EFFORT)

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Load an instance, once."""
        return _loaded(name, data_dir)


_loaded = lru_cache(maxsize=len(DATA_SETS))(paper_problem)
