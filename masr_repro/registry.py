"""The algorithms, problems and metrics by name. Adding one takes a module and a line here.

Each is imported when it is first asked for, so that the command line starts at once.
"""

import re
import sys
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.errors import InputError, fold, match_name

if TYPE_CHECKING:
    from .core.algorithm import Algorithm
    from .core.population import Solutions
    from .problems.metrics import Metric
    from .problems.problem import Problem
    from .problems.suites import Suite

ALGORITHMS = {
    "MASR-MMEA": "algorithms.masr.variants:MASRMMEA",
    "MASR-MMEA-safe": "algorithms.masr.variants:MASRMMEASafe",
    "MASR-MMEA-1": "algorithms.masr.variants:MASRMMEA1",
    "MASR-MMEA-2": "algorithms.masr.variants:MASRMMEA2",
    "MASR-MMEA-3": "algorithms.masr.variants:MASRMMEA3",
    "MP-MMEA": "algorithms.baselines.mp_mmea:MPMMEA",
    "HHC-MMEA": "algorithms.baselines.hhc_mmea:HHCMMEA",
    "SparseEA": "algorithms.baselines.sparse_ea:SparseEA",
    "MSKEA": "algorithms.baselines.mskea:MSKEA",
    "DN-NSGA-II": "algorithms.baselines.dn_nsga_ii:DNNSGAII",
    "MO_Ring_PSO_SCD": "algorithms.baselines.mo_ring_pso_scd:MORingPSOSCD",
    "LMMODE": "algorithms.baselines.lmmode:LMMODE",
    "AC-MMEA": "algorithms.baselines.ac_mmea:ACMMEA",
    "MMEA-ARM": "algorithms.baselines.mmea_arm:MMEAARM",
    "Scout": "algorithms.scout.algorithm:Scout",
}
#: What loads the algorithms of other libraries, which are named as `pymoo:NSGA2`.
LIBRARIES = {"platemo": "algorithms.platemo.algorithm:load", "pymoo": "algorithms.pymoo:load"}
SUITES = (
    "problems.suites.smmop:Smmops",
    "problems.real_world.instances:RealWorld",
    "problems.suites.planted:PlantedSuite",
    "problems.suites.smop:Smops",
    "problems.suites.dense:Mmfs",
    "problems.suites.dense:OmniTests",
)
#: Every run is scored by these, if they apply.
METRICS = {
    "igdx": "problems.metrics.indicators:IGDX",
    "igdx_true": "problems.metrics.indicators:IGDX_TRUE",
    "igd": "problems.metrics.indicators:IGD",
    "hv": "problems.metrics.indicators:HV",
    "sets_found": "problems.metrics.indicators:SETS_FOUND",
}
#: These are measured when a table asks for them, from what the store keeps of a run's end.
FURTHER_METRICS = {
    "psp": "problems.metrics.indicators:PSP",
    "rpsp": "problems.metrics.indicators:RPSP",
    "igd_plus": "problems.metrics.indicators:IGD_PLUS",
    "time": "problems.metrics:TIME",
}

#: Columns of the paper that we have no algorithm for, and why.
NOT_REPRODUCED = {"CMMOGA_DLF": "neither its code nor a full description could be found"}


def is_file_reference(text: str) -> bool:
    """Tell whether text points into a Python file, as `file.py:name` does."""
    return bool(re.search(r"\.py(:|$)", text, re.IGNORECASE))


def library_of(name: str) -> str | None:
    """Return the library that an algorithm's name starts with, if any."""
    library, colon, _ = name.lower().partition(":")
    return library if colon and library in LIBRARIES else None


def as_algorithm(given: object) -> Any:
    """Make an `Algorithm` of one of pymoo's. Anything else is returned as it is."""
    pymoo = sys.modules.get("pymoo.core.algorithm")
    kind = given if isinstance(given, type) else given.__class__
    if pymoo and issubclass(kind, pymoo.Algorithm):
        return _load("algorithms.pymoo:wrap")(given)
    return given


def load_algorithm(name: str) -> "Algorithm":
    """Return an algorithm with its defaults: by name, as `file.py:name` or as `LIBRARY:NAME`."""
    library = library_of(name)
    if library:
        outside: Algorithm = _load(LIBRARIES[library])(name)
        return outside
    if is_file_reference(name):
        return _user_algorithm(name)
    name = match_name("algorithm", name, [*ALGORITHMS, *NOT_REPRODUCED])
    if name in NOT_REPRODUCED:
        raise InputError(
            f"{name} is not implemented: {NOT_REPRODUCED[name]}. "
            "Bring in runs of it with `masr-repro import`."
        )
    algorithm: Algorithm = _load(ALGORITHMS[name])()
    return algorithm


@cache
def suites() -> "dict[str, Suite]":
    """Return the suite of each named problem."""
    return {name: suite for suite in (_load(home)() for home in SUITES) for name in suite.names}


def problem_key(name: str) -> str:
    """Reduce a problem's name to what tells it apart. PlatEMO's `Sparse_` in front does not."""
    return re.sub(r"^sparse(?=(cn|cd|is)\d*$|smmop)", "", fold(name))


def problem_name(name: str) -> str:
    """Return the registered spelling of a problem's name, or refuse it."""
    known = {fold(each): each for each in suites()}
    return known.get(problem_key(name)) or match_name("problem", name, known.values())


def metric(name: str) -> "Metric":
    """Return a metric by its name."""
    found: Metric = _load((METRICS | FURTHER_METRICS)[name])
    return found


def score(problem: "Problem", solutions: "Solutions") -> dict[str, float]:
    """Compute every metric that applies to the problem."""
    values = {name: metric(name).measure(problem, solutions) for name in METRICS}
    return {name: value for name, value in values.items() if value is not None}


def _load(home: str) -> Any:
    module, attribute = home.split(":")
    return getattr(import_module(f".{module}", __package__), attribute)


def _user_algorithm(reference: str) -> "Algorithm":
    """Load a subclass of `Algorithm`, or an instance of one."""
    from .core.algorithm import Algorithm
    from .files.user_code import MODULE_PREFIX, user_object

    algorithm = as_algorithm(user_object(reference))
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"{reference} is not an algorithm. Subclass masr_repro.Algorithm.")
    own = type(algorithm).__module__.startswith(MODULE_PREFIX)
    if own and fold(algorithm.name) in map(fold, ALGORITHMS):
        raise InputError(f"{reference} is called {algorithm.name}, which is taken. Set `name`.")
    return algorithm
