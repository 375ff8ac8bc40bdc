"""The names by which our own classes and functions enter the hash of a user's object.

Stored runs are found by that hash, so it must outlast a move or a new name. Releases up to 0.3.0
hashed each class and function with its module, and those keep the module that they had. Any other
counts by its name alone.
"""

from typing import Any

_PACKAGE = "masr_repro"
_MODULES = {
    "api.auditing": "audit_paper",
    "api.comparing": "compare",
    "api.paper_tables": "table",
    "api.stored_runs": "load_runs",
    "baselines.ac_mmea": "ACMMEA",
    "baselines.dn_nsga_ii": "DNNSGAII",
    "baselines.hhc_mmea": "HHCMMEA",
    "baselines.lmmode": "LMMODE",
    "baselines.mmea_arm": "MMEAARM",
    "baselines.mo_ring_pso_scd": "MORingPSOSCD",
    "baselines.mp_mmea": "MPMMEA",
    "baselines.mskea": "MSKEA",
    "baselines.sparse_ea": "SparseEA",
    "core.algorithm": "Algorithm",
    "core.errors": "InputError",
    "core.population": "Population",
    "core.run": "Run",
    "core.space": "Space",
    "core.stream": "Stream",
    "files.checkpoints": "read_checkpoint",
    "files.graph": "Graph",
    "files.reading": "DataSummary",
    "files.samples": "Samples",
    "interop.platemo": "read_platemo",
    "interop.pymoo": "to_pymoo",
    "interop.pymoo_problem": "PymooSMMOP",
    "interop.scikit_learn": "EquivalentSubsets",
    "masr.variants": "MASRMMEA MASRMMEA1 MASRMMEA2 MASRMMEA3 MASRMMEASafe",
    "metrics.distances": "igd igdx",
    "metrics.hypervolume": "hv",
    "metrics.sets": "SolutionSet",
    "optimize": "minimize",
    "optimize.ask_tell": "Optimizer",
    "optimize.result": "Generation Result",
    "problems.adapters": "PymooProblem",
    "problems.community_detection": "CommunityDetection",
    "problems.critical_nodes": "CriticalNodes",
    "problems.feature_selection": "FeatureSelection",
    "problems.function": "UserFunction",
    "problems.instance_selection": "InstanceSelection",
    "problems.mmf": "MMF",
    "problems.omni_test": "OmniTest",
    "problems.planted": "Family Planted _bowl _coupled _rugged _valley",
    "problems.problem": "FunctionProblem Problem",
    "problems.real_world": "paper_problem",
    "problems.remembered": "RememberedErrors",
    "problems.smmop": "SMMOP",
    "problems.smop": "SMOP",
    "problems.subsets.estimators": "Balanced LeastSquares NeighboursMean NeighboursVote",
    "problems.subsets.judge": "SubsetScorer",
    "problems.subsets.measures": "BrierScore Mistakes Scored SquaredError",
    "problems.subsets.validation": "Validation",
    "problems.subsets.variables": "FeatureBlocks",
    "scout.algorithm": "Scout",
}
_MODULE_OF = {name: module for module, names in _MODULES.items() for name in names.split()}
_RENAMED = {"DataSummary": "Reading", "SubsetScorer": "Judge"}


def is_ours(definition: Any) -> bool:
    """Tell whether a class or a function belongs to this package."""
    return (definition.__module__ or "").startswith(f"{_PACKAGE}.")


def hashed_name(definition: Any) -> tuple[str, str]:
    """Return the module and the name under which a class or a function is hashed."""
    name = definition.__qualname__
    if not is_ours(definition):
        return definition.__module__, name
    module = _MODULE_OF.get(name.partition(".")[0])
    return f"{_PACKAGE}.{module}" if module else _PACKAGE, _RENAMED.get(name, name)


def hashed_kind(value: object) -> str:
    """Return the name under which an object's class is hashed."""
    kind = type(value)
    return _RENAMED.get(kind.__name__, kind.__name__) if is_ours(kind) else kind.__name__
