"""The audit's findings. Adding one takes a function in its topic's module, and its name below.

The function takes the `Evidence`, and returns None where that is too scant. Its headline stands
alone, and ends with its `scope`.
"""

from collections import ChainMap
from collections.abc import Callable, Iterable

from ...document import Finding
from ..evidence import Evidence
from . import auditor, comparisons, printed, readings, reference_set

Finder = Callable[[Evidence], Finding | None]

#: The findings under their headings, in the order in which they are shown.
TOPICS: dict[str, dict[str, Finder]] = {
    "the claims": {
        "lead": comparisons.over_rivals,
        "ablations": comparisons.over_ablations,
        "components": comparisons.source_of_gain,
        "real_world": comparisons.on_real_world,
        "left_out": comparisons.over_left_out,
        "readings": readings.claims_under_readings,
    },
    "the score and the benchmark": {
        "reference_set": reference_set.wrong_reference,
        "true_sets": comparisons.against_true_sets,
        "optimum": reference_set.moved_optimum,
        "single_changes": reference_set.single_changes,
        "dense_point": reference_set.dense_point,
    },
    "the printed numbers": {
        "rivals": printed.rivals,
        "method": printed.method,
        "causes": printed.causes_of_misses,
        "slips": readings.slips,
        "trials": printed.trials,
        "collapses": printed.collapses,
        "swarm": printed.swarm,
        "signs": printed.signs,
        "inconsistencies": printed.disagreements,
    },
    "the audit itself": {
        "weak_verdicts": auditor.weak_verdicts,
        "self_test": auditor.self_test,
        "search": readings.search_self_test,
    },
}
NAMES = tuple(name for topic in TOPICS.values() for name in topic)
#: The findings whose evidence `audit.md` prints. Of the others it has only the headline.
IN_FULL = ("lead", "ablations", "real_world", "true_sets", "causes")


def findings_of(evidence: Evidence, names: Iterable[str] = NAMES) -> dict[str, Finding]:
    """Return the findings that the evidence supports, by name."""
    finders = ChainMap(*TOPICS.values())
    found = {name: finders[name](evidence) for name in names}
    return {name: finding for name, finding in found.items() if finding}
