"""An algorithm of pymoo's (Blank and Deb, 2020) as an `Algorithm`, under our seeds and budget."""

import copy
import dataclasses
import inspect
import math
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ..core.algorithm import Algorithm, setting
from ..core.arrays import Floats
from ..core.errors import InputError, match_name
from ..core.population import Population
from ..core.run import Run
from ..core.space import Space
from ..core.stream import Stream

_FOLDERS = ("moo", "soo/nonconvex")  # of pymoo.algorithms
_SUPPLIED = ("pop_size", "ref_dirs")  # the arguments that follow from the run


@dataclasses.dataclass(frozen=True, kw_only=True)
class PymooAlgorithm(Algorithm):
    """The base of the classes that `load` and `wrap` make."""

    #: One of pymoo's classes, which is set up for each run, or an object, which runs as it is.
    template: ClassVar[Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["pymoo"] = _pymoo().__version__  # so that another version's runs are not reused

    def check(self, space: Space, pop_size: int) -> None:
        """Also import what a search needs, which would otherwise count as its time."""
        super().check(space, pop_size)
        import_module("pymoo.util.ref_dirs")

    def search(self, run: Run) -> Iterator[Population]:
        """Yield the population after each of pymoo's generations."""
        if len(run.start):
            raise InputError(f"{self.name} takes no `start`. Give it pymoo's `sampling` instead.")
        problem = _problem_of(run)
        algorithm = self._for_run(run, problem.n_obj)
        termination = "n_eval", run.max_evaluations
        algorithm.setup(problem, termination=termination, seed=run.seed, verbose=False)
        while algorithm.has_next():
            generation = algorithm.n_iter
            algorithm.next()
            if algorithm.n_iter != generation:  # a step of MOEA/D is a single solution
                yield _population_of(algorithm, run.space)

    def _for_run(self, run: Run, objectives: int) -> Any:
        is_class = isinstance(self.template, type)
        kind = self.template if is_class else self.template.__class__
        if objectives > 1 and _takes_one_objective(kind):
            raise InputError(
                f"{self.name} takes one objective, and the problem has {objectives}. "
                "Use one for several, such as pymoo:NSGA2."
            )
        if not is_class:
            return copy.deepcopy(self.template)
        parameters = inspect.signature(self.template).parameters
        arguments = dataclasses.asdict(self)
        if "ref_dirs" in parameters:
            arguments["ref_dirs"] = _directions(objectives, run.pop_size)
        has_own_sizes = "ref_dirs" in parameters or "n_elites" in parameters
        if "pop_size" in parameters or ("kwargs" in parameters and not has_own_sizes):
            arguments["pop_size"] = run.pop_size
        # pymoo's default operators are shared, and some would carry their state to the next run.
        algorithm = copy.deepcopy(self.template(**arguments))
        if run.space.all_binary and hasattr(getattr(algorithm, "mating", None), "crossover"):
            _use_binary_operators(algorithm)
        return algorithm


def load(reference: str) -> Algorithm:
    """Return the algorithm that `pymoo:NAME` names."""
    homes = _homes()
    name = match_name("pymoo algorithm", reference.partition(":")[2].strip(), homes)
    try:
        kind = getattr(import_module(homes[name]), name)
    except Exception as error:  # some need further packages, and say so in their own ways
        raise InputError(f"Importing pymoo's {name} failed: {error}") from error
    return wrap(kind)


def wrap(template: Any) -> Algorithm:
    """Wrap a class or an object. A class's arguments that have plain defaults become settings."""
    is_class = isinstance(template, type)
    kind = template if is_class else template.__class__
    is_named = is_class and kind.__module__.startswith("pymoo.")
    members = {
        "__module__": __name__,
        "__doc__": f"{kind.__name__}, under pymoo {_pymoo().__version__}.",
        "name": f"pymoo:{kind.__name__}" if is_named else kind.__name__,
        "template": template if is_class else copy.deepcopy(template),
    }
    made = dataclasses.make_dataclass(
        kind.__name__,
        _settings_of(kind) if is_class else [],
        bases=(PymooAlgorithm,),
        namespace=members,
        frozen=True,
        kw_only=True,
    )
    algorithm: Algorithm = made()
    return algorithm


def _pymoo() -> Any:
    try:
        return import_module("pymoo")
    except ImportError:
        raise InputError(
            "pymoo's algorithms need pymoo. Install the `pymoo` extra: pip install '.[pymoo]'."
        ) from None


def _homes() -> dict[str, str]:
    """Return the module of each algorithm. They are read and not imported, which would be slow."""
    root = Path(_pymoo().__file__).parent / "algorithms"
    homes = {}
    for folder in _FOLDERS:
        for path in sorted((root / folder).glob("*.py")):
            classes = re.findall(r"(?m)^class (\w+)\(([^)]*)\)", path.read_text("utf-8"))
            module = f"pymoo.algorithms.{folder.replace('/', '.')}.{path.stem}"
            for name, bases in classes:
                if re.search(r"Algorithm$|LocalSearch$|^[A-Z0-9]+$", bases) and bases != "ABC":
                    homes[name] = module
    return homes


def _takes_one_objective(kind: type) -> bool:
    """Go by pymoo's folder for such algorithms. Its random search is there too, but takes any."""
    return kind.__module__.startswith("pymoo.algorithms.soo.") and kind.__name__ != "RandomSearch"


def _settings_of(kind: type) -> list[tuple[str, Any, Any]]:
    settings = []
    for name, parameter in inspect.signature(kind).parameters.items():
        default = parameter.default
        gathers = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if gathers or name in (*_SUPPLIED, "seed", "verbose"):
            continue
        if default is parameter.empty:
            raise InputError(
                f"pymoo's {kind.__name__} needs `{name}`. Make the object yourself, and pass it "
                "from Python or as file.py:name."
            )
        if type(default) in (bool, int, float, str) and default != math.inf:
            allowed = int | float if type(default) is int else type(default)
            settings.append((name, allowed, setting(default, "See pymoo's documentation.")))
    return settings


def _problem_of(run: Run) -> Any:
    """Return a pymoo problem whose every evaluation counts against the run's budget."""
    from pymoo.core.problem import Problem

    class Counted(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            evaluated = run.evaluate(x)
            out["F"] = evaluated.objs
            if evaluated.cons.shape[1]:
                out["G"] = evaluated.cons

    # pymoo has to know the numbers of objectives and constraints before it asks for any.
    space = run.space
    objs, cons = run.score(space.repair(space.random_solutions(Stream(0), 1)))
    return Counted(
        n_var=space.dim,
        n_obj=objs.shape[1],
        n_ieq_constr=cons.shape[1],
        xl=space.lower.copy(),
        xu=space.upper.copy(),
        vtype=bool if space.all_binary else float,
    )


def _directions(objectives: int, most: int) -> Floats:
    """Return Das and Dennis's reference directions: as many as the population has room for."""
    from pymoo.util.ref_dirs import get_reference_directions

    steps = 1
    while objectives > 1 and math.comb(steps + objectives, objectives - 1) <= most:
        steps += 1
    return np.asarray(get_reference_directions("das-dennis", objectives, n_partitions=steps))


def _use_binary_operators(algorithm: Any) -> None:
    """Give a genetic algorithm the operators of pymoo's own binary one."""
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    if algorithm.mating.crossover.n_parents == 2:  # unlike differential evolution
        algorithm.initialization.sampling = BinaryRandomSampling()
        algorithm.mating.crossover = TwoPointCrossover()
        algorithm.mating.mutation = BitflipMutation()


def _population_of(algorithm: Any, space: Space) -> Population:
    """Return the population, or the archive of an algorithm that keeps its best solutions apart."""
    members = set(map(id, algorithm.pop))
    has_archive = not members.issuperset(map(id, algorithm.opt))
    decs, objs, cons = (algorithm.opt if has_archive else algorithm.pop).get("X", "F", "G")
    cons = np.asarray(cons, np.float64).reshape(len(objs), algorithm.problem.n_ieq_constr)
    return Population(space.repair(np.asarray(decs, np.float64)), np.array(objs, np.float64), cons)
