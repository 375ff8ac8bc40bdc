"""A reproduction and audit of MASR-MMEA, with PlatEMO's baselines bit for bit.

The names in `__all__` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import operators as operators
    from .algorithms.baselines.ac_mmea import ACMMEA as ACMMEA
    from .algorithms.baselines.dn_nsga_ii import DNNSGAII as DNNSGAII
    from .algorithms.baselines.hhc_mmea import HHCMMEA as HHCMMEA
    from .algorithms.baselines.lmmode import LMMODE as LMMODE
    from .algorithms.baselines.mmea_arm import MMEAARM as MMEAARM
    from .algorithms.baselines.mo_ring_pso_scd import MORingPSOSCD as MORingPSOSCD
    from .algorithms.baselines.mp_mmea import MPMMEA as MPMMEA
    from .algorithms.baselines.mskea import MSKEA as MSKEA
    from .algorithms.baselines.sparse_ea import SparseEA as SparseEA
    from .algorithms.masr.variants import MASRMMEA as MASRMMEA
    from .algorithms.masr.variants import MASRMMEASafe as MASRMMEASafe
    from .algorithms.scout.algorithm import Scout as Scout
    from .core.algorithm import Algorithm as Algorithm
    from .core.errors import InputError as InputError
    from .core.population import Population as Population
    from .core.run import Run as Run
    from .experiments.compare import compare as compare
    from .experiments.imports.platemo import read_platemo as read_platemo
    from .experiments.results import load_runs as load_runs
    from .files.checkpoints import read_checkpoint as read_checkpoint
    from .paper.audit.auditing import audit_paper as audit_paper
    from .paper.table import table as table
    from .problems.adapters import to_pymoo as to_pymoo
    from .problems.feature_selection.problem import FeatureSelection as FeatureSelection
    from .problems.metrics.indicators import hv as hv
    from .problems.metrics.indicators import igd as igd
    from .problems.metrics.indicators import igd_plus as igd_plus
    from .problems.metrics.indicators import igdx as igdx
    from .problems.metrics.indicators import psp as psp
    from .problems.metrics.sets import SolutionSet as SolutionSet
    from .problems.problem import Problem as Problem
    from .problems.real_world.instance_selection import InstanceSelection as InstanceSelection
    from .problems.real_world.instances import paper_problem as paper_problem
    from .problems.real_world.networks import CommunityDetection as CommunityDetection
    from .problems.real_world.networks import CriticalNodes as CriticalNodes
    from .problems.suites.dense import MMF as MMF
    from .problems.suites.dense import OmniTest as OmniTest
    from .problems.suites.planted import Planted as Planted
    from .problems.suites.smmop import SMMOP as SMMOP
    from .problems.suites.smop import SMOP as SMOP
    from .solve.ask_tell import Optimizer as Optimizer
    from .solve.minimize import minimize as minimize
    from .solve.result import Generation as Generation
    from .solve.result import Result as Result
    from .solve.scikit_learn import EquivalentSubsets as EquivalentSubsets

__version__ = "0.4.0"

# Each name is imported on first use, so that the command line answers at once.
_HOMES = {
    "ACMMEA": "algorithms.baselines.ac_mmea",
    "Algorithm": "core.algorithm",
    "CommunityDetection": "problems.real_world.networks",
    "CriticalNodes": "problems.real_world.networks",
    "DNNSGAII": "algorithms.baselines.dn_nsga_ii",
    "EquivalentSubsets": "solve.scikit_learn",
    "FeatureSelection": "problems.feature_selection.problem",
    "Generation": "solve.result",
    "HHCMMEA": "algorithms.baselines.hhc_mmea",
    "InputError": "core.errors",
    "InstanceSelection": "problems.real_world.instance_selection",
    "LMMODE": "algorithms.baselines.lmmode",
    "MASRMMEA": "algorithms.masr.variants",
    "MASRMMEASafe": "algorithms.masr.variants",
    "MMEAARM": "algorithms.baselines.mmea_arm",
    "MMF": "problems.suites.dense",
    "MORingPSOSCD": "algorithms.baselines.mo_ring_pso_scd",
    "MPMMEA": "algorithms.baselines.mp_mmea",
    "MSKEA": "algorithms.baselines.mskea",
    "OmniTest": "problems.suites.dense",
    "Optimizer": "solve.ask_tell",
    "Planted": "problems.suites.planted",
    "Population": "core.population",
    "Problem": "problems.problem",
    "Result": "solve.result",
    "Run": "core.run",
    "SMMOP": "problems.suites.smmop",
    "SMOP": "problems.suites.smop",
    "Scout": "algorithms.scout.algorithm",
    "SolutionSet": "problems.metrics.sets",
    "SparseEA": "algorithms.baselines.sparse_ea",
    "audit_paper": "paper.audit.auditing",
    "compare": "experiments.compare",
    "hv": "problems.metrics.indicators",
    "igd": "problems.metrics.indicators",
    "igd_plus": "problems.metrics.indicators",
    "igdx": "problems.metrics.indicators",
    "load_runs": "experiments.results",
    "minimize": "solve.minimize",
    "paper_problem": "problems.real_world.instances",
    "psp": "problems.metrics.indicators",
    "read_checkpoint": "files.checkpoints",
    "read_platemo": "experiments.imports.platemo",
    "table": "paper.table",
    "to_pymoo": "problems.adapters",
}
__all__ = [*_HOMES, "operators"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "operators":
            return import_module(".operators", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
