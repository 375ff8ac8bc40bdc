"""What the search may choose, and on which cells: open points, slips and the fitting problems."""

from itertools import product
from typing import NamedTuple

from ...algorithms.masr.variants import MASRMMEA
from ...experiments.instances import Instance
from ...problems.suites.smmop import SMMOPS

#: The problems on which a reading is chosen. The others are held out.
TUNING_SMMOPS = SMMOPS[::2]
TUNING_BINARY = ("CN1", "CD1", "IS1")
#: Searches and studies take their seeds from here on, which no table does.
FIRST_SEED = 1001

#: A value for each of some settings of MASR-MMEA.
Reading = dict[str, object]

#: The values that the text allows for each open point. The first is revision 4's.
OPEN_POINTS: dict[str, tuple[object, ...]] = {
    "rate": (0.8, 0.7, 0.6),  # the paper gives it only for its real-world problems
    "threshold": ("linear", "power"),
    "share_of": ("subpopulation", "population", "pop_size"),
    "normalise": ("rows", "columns", "matrix"),
    "ridge": (1e-6, 1e-2),
    "gdv_steers": ("both", "lasting", "values"),
    "gdv_chance": ("rising", "falling"),
    "network_sees": ("solutions", "reals"),
    "epochs": (1, 5),
    "gradient": ("sum", "mean"),
    "scaled_network": (True, False),
    "excess": ("whole", "any"),
    "demotion": ("last", "front"),
    "gamma": (1.0, 0.5, 2.0),
    "scale": (1.0, 4.0),
    "crossover": ("guided", "union"),
    "mask_index": ("random", "top"),
    "binary_mutation": (False, True),
    "substages": ("share", "ratio", "pop_size"),
    "round_substages": ("up", "down"),
    "alpha": (0.5, 15.0),
    "acc_falls": ("above", "below"),
    "acc_from": ("start", "last"),
}
#: Settings with values that contradict the text, but that a program could have by a slip. The
#: first value is the text's.
SLIPS: dict[str, tuple[object, ...]] = {
    "pairing": ("mahalanobis", "none", "random"),
    "epochs": (1, 0),
    "gdv_steers": ("both", "alone", "guide", "masks"),
    "mutants": ("half", "all"),
    "tournament": ("prose", "guided"),
    "mask_index": ("random", "all"),
}
REVISION_4: Reading = {name: values[0] for name, values in (SLIPS | OPEN_POINTS).items()}
#: The defaults of MASR-MMEA. A test checks that the search chooses them.
DEFAULTS: Reading = {name: getattr(MASRMMEA, name) for name in REVISION_4}
#: What the search adds to them if slips are allowed. A test checks that too.
CHOSEN_SLIPS: Reading = {"pairing": "none"}
SLIPS_IN_WORDS = "a slip in Algorithm 3, by which each real vector stays with its own mask"
#: For the test of the search: a reading that makes the tables, and the one that it starts from.
KNOWN_READINGS = (
    (REVISION_4, DEFAULTS),
    (DEFAULTS, REVISION_4),
    (DEFAULTS | {"gdv_chance": "falling"}, REVISION_4),
)

#: The settings that act in each of the three components.
OF_DUAL_OPERATOR = (
    *("share_of", "gamma", "scale", "crossover", "mutants", "mask_index", "tournament"),
    *("binary_mutation", "substages", "round_substages", "alpha", "acc_falls", "acc_from"),
)
OF_AFFINITY = ("normalise", "ridge", "pairing")
OF_STAGE_TWO = (
    *("gdv_steers", "gdv_chance", "network_sees", "epochs"),
    *("gradient", "scaled_network", "excess", "demotion"),
)


class Question(NamedTuple):
    """Changes that compete with each other, and with the best reading so far."""

    name: str
    changes: list[Reading]


def fitting_instances(dim: int = 100) -> list[Instance]:
    """Return the SMMOPs on which a reading is chosen."""
    return [Instance.of(problem, dim) for problem in TUNING_SMMOPS]


def combinations(values: dict[str, tuple[object, ...]], *names: str) -> list[Reading]:
    """Return every combination of some settings' values."""
    options = (values[name] for name in names)
    return [dict(zip(names, each, strict=True)) for each in product(*options)]


def single_changes(values: dict[str, tuple[object, ...]]) -> list[Reading]:
    """Return each value of each setting, as a change of its own."""
    return [{name: value} for name in values for value in values[name]]


_ON_SMMOP = {name: values for name, values in OPEN_POINTS.items() if name != "binary_mutation"}

#: Points that act on each other are tried in every combination, and then every point alone.
OF_THE_TEXT = (
    Question("the rounding", combinations(OPEN_POINTS, "share_of", "substages", "round_substages")),
    Question(
        "stage two",
        combinations(OPEN_POINTS, "gdv_chance", "gdv_steers", "scaled_network"),
    ),
    Question("single changes", single_changes(_ON_SMMOP)),
)
#: SMMOP has no binary variable, so this is settled on the real-world problems.
ON_BINARY_PROBLEMS = Question("binary problems", combinations(OPEN_POINTS, "binary_mutation"))
WITH_SLIPS = (
    Question("the pairing", combinations(SLIPS, "pairing")),
    Question(
        "slips in stage two",
        combinations(OPEN_POINTS | SLIPS, "gdv_chance", "epochs", "gdv_steers"),
    ),
    Question("single slips", single_changes(SLIPS)),
)
