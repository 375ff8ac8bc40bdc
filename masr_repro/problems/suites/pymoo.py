"""Our problems for pymoo's algorithms. `minimize` takes pymoo's problems as they are."""

from typing import Any

from ...core.errors import InputError
from .smmop import SMMOP


def to_pymoo(problem: SMMOP) -> Any:
    """Return an SMMOP as a pymoo problem, with its Pareto front and its true Pareto sets."""
    if not isinstance(problem, SMMOP):
        raise InputError(f"to_pymoo takes an SMMOP, not {problem!r:.60}.")
    try:
        from .pymoo_problem import PymooSMMOP
    except ImportError:
        raise InputError(
            "This needs pymoo. Install the `pymoo` extra: pip install '.[pymoo]'."
        ) from None
    return PymooSMMOP(problem)
