"""The audit's findings. Adding one takes a module here and its name below.

A module has one function, `finding(evidence)`, which returns None where it lacks the evidence.
"""

from importlib import import_module

from ....experiments.tables.document import Finding
from ..evidence import Evidence

#: The findings whose headlines are the README's. They use no shorthand.
LEADING = ("rivals", "method", "reference_set", "optimum", "inconsistencies")
FURTHER = (
    "readings",
    "causes",
    "swarm",
    "collapses",
    "signs",
    "true_sets",
    "components",
    "dense_point",
    "left_out",
    "single_changes",
    "weak_verdicts",
    "self_test",
)
NAMES = LEADING + FURTHER


def findings_of(evidence: Evidence, names: tuple[str, ...] = NAMES) -> dict[str, Finding]:
    """Return the findings that the evidence supports, by name."""
    found = {name: import_module(f".{name}", __name__).finding(evidence) for name in names}
    return {name: finding for name, finding in found.items() if finding}
