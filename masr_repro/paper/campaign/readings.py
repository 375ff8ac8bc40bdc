"""Readings of MASR-MMEA drawn at random from those that the paper's text allows.

One choice departs from the text: an untrained network, which is what its ancestor's code gives.
"""

from ...core.stream import Stream
from ...experiments.runs.jobs import Experiment
from .studies import ABLATIONS, FIRST_SEED, Study, fitting_instances

COUNT = 60
_DRAW_SEED = 616  # the paper's article number

#: Each point that the text leaves open, with the values that are drawn for it.
OPEN_POINTS: dict[str, tuple[object, ...]] = {
    "rate": (0.5, 0.6, 0.7, 0.8),  # the paper gives it only for its real-world problems
    "threshold": ("linear", "power"),
    "share_of": ("population", "subpopulation"),
    "normalise": ("rows", "columns", "matrix"),
    "ridge": (1e-6, 1e-2),
    "gdv_steers": ("both", "values"),
    "network_sees": ("solutions", "reals"),
    "gdv_chance": ("rising", "falling"),
    "epochs": (0, 1, 5),
    "gradient": ("mean", "sum"),
    "scaled_network": (False, True),
    "excess": ("whole", "any"),
    "demotion": ("last", "front"),
    "gamma": (0.5, 1.0, 2.0),
    "scale": (0.25, 1.0, 4.0),
    "mask_index": ("random", "top"),
    "mutants": ("half", "all"),
    "substages": ("share", "ratio"),
    "round_substages": ("up", "down"),
    "alpha": (0.5, 15.0),
    "acc_falls": ("below", "above"),
}


def drawn_readings() -> list[dict[str, object]]:
    """Draw every open point independently, with equal chances."""
    stream = Stream(_DRAW_SEED)
    return [
        {name: values[int(stream.number() * len(values))] for name, values in OPEN_POINTS.items()}
        for _ in range(COUNT)
    ]


def drawn_studies() -> dict[str, Study]:
    """Return each reading with its ablations. Each has its own seed, so that luck averages out."""
    return {
        f"drawn reading {k + 1}": Study(
            {
                name: [Experiment.of(name, instance, **reading) for instance in fitting_instances()]
                for name in ABLATIONS
            },
            runs=1,
            first_seed=FIRST_SEED + k,
        )
        for k, reading in enumerate(drawn_readings())
    }
