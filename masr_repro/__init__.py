"""A reproduction and audit of MASR-MMEA, with PlatEMO's baselines bit for bit.

The names in `__all__` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.auditing import audit_paper as audit_paper
    from .api.comparing import compare as compare
    from .api.paper_tables import table as table
    from .api.stored_runs import load_runs as load_runs
    from .baselines.ac_mmea import ACMMEA as ACMMEA
    from .baselines.dn_nsga_ii import DNNSGAII as DNNSGAII
    from .baselines.hhc_mmea import HHCMMEA as HHCMMEA
    from .baselines.lmmode import LMMODE as LMMODE
    from .baselines.mmea_arm import MMEAARM as MMEAARM
    from .baselines.mo_ring_pso_scd import MORingPSOSCD as MORingPSOSCD
    from .baselines.mp_mmea import MPMMEA as MPMMEA
    from .baselines.mskea import MSKEA as MSKEA
    from .baselines.sparse_ea import SparseEA as SparseEA
    from .core.algorithm import Algorithm as Algorithm
    from .core.errors import InputError as InputError
    from .core.population import Population as Population
    from .core.run import Run as Run
    from .files.checkpoints import read_checkpoint as read_checkpoint
    from .interop.platemo import read_platemo as read_platemo
    from .interop.pymoo import to_pymoo as to_pymoo
    from .interop.scikit_learn import EquivalentSubsets as EquivalentSubsets
    from .masr.variants import MASRMMEA as MASRMMEA
    from .masr.variants import MASRMMEASafe as MASRMMEASafe
    from .metrics.distances import igd as igd
    from .metrics.distances import igdx as igdx
    from .metrics.hypervolume import hv as hv
    from .metrics.sets import SolutionSet as SolutionSet
    from .optimize import Generation as Generation
    from .optimize import Result as Result
    from .optimize import minimize as minimize
    from .optimize.ask_tell import Optimizer as Optimizer
    from .problems.community_detection import CommunityDetection as CommunityDetection
    from .problems.critical_nodes import CriticalNodes as CriticalNodes
    from .problems.feature_selection import FeatureSelection as FeatureSelection
    from .problems.instance_selection import InstanceSelection as InstanceSelection
    from .problems.mmf import MMF as MMF
    from .problems.omni_test import OmniTest as OmniTest
    from .problems.planted import Planted as Planted
    from .problems.problem import Problem as Problem
    from .problems.real_world import paper_problem as paper_problem
    from .problems.smmop import SMMOP as SMMOP
    from .problems.smop import SMOP as SMOP
    from .scout.algorithm import Scout as Scout

__version__ = "0.3.0"

# Each name is imported on first use, so that the command line answers at once.
_HOMES = {
    "ACMMEA": "baselines.ac_mmea",
    "Algorithm": "core.algorithm",
    "CommunityDetection": "problems.community_detection",
    "CriticalNodes": "problems.critical_nodes",
    "DNNSGAII": "baselines.dn_nsga_ii",
    "EquivalentSubsets": "interop.scikit_learn",
    "FeatureSelection": "problems.feature_selection",
    "Generation": "optimize",
    "HHCMMEA": "baselines.hhc_mmea",
    "InputError": "core.errors",
    "InstanceSelection": "problems.instance_selection",
    "LMMODE": "baselines.lmmode",
    "MASRMMEA": "masr.variants",
    "MASRMMEASafe": "masr.variants",
    "MMEAARM": "baselines.mmea_arm",
    "MMF": "problems.mmf",
    "MORingPSOSCD": "baselines.mo_ring_pso_scd",
    "MPMMEA": "baselines.mp_mmea",
    "MSKEA": "baselines.mskea",
    "OmniTest": "problems.omni_test",
    "Optimizer": "optimize.ask_tell",
    "Planted": "problems.planted",
    "Population": "core.population",
    "Problem": "problems.problem",
    "Result": "optimize",
    "Run": "core.run",
    "SMMOP": "problems.smmop",
    "SMOP": "problems.smop",
    "Scout": "scout.algorithm",
    "SolutionSet": "metrics.sets",
    "SparseEA": "baselines.sparse_ea",
    "audit_paper": "api.auditing",
    "compare": "api.comparing",
    "hv": "metrics.hypervolume",
    "igd": "metrics.distances",
    "igdx": "metrics.distances",
    "load_runs": "api.stored_runs",
    "minimize": "optimize",
    "paper_problem": "problems.real_world",
    "read_checkpoint": "files.checkpoints",
    "read_platemo": "interop.platemo",
    "table": "api.paper_tables",
    "to_pymoo": "interop.pymoo",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
