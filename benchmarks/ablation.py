"""Scout with each of its mechanisms switched off, on a problem that needs it.

`answers.exchanges` has the ablation of the moves between answers.
"""

from contextlib import AbstractContextManager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.scout import (
    algorithm,
    evaluation,
    local_search,
    restarts,
    selection,
    variation,
)
from masr_repro.algorithms.scout.local_search import LocalSearch

from .outside import case
from .searches import Rows

_SEEDS = range(1, 11)

Switch = AbstractContextManager[object]


def _without_kind(name: str) -> Switch:
    floors = {kind: floor for kind, floor in algorithm.FLOORS.items() if kind != name}
    return patch.object(algorithm, "FLOORS", floors)


def _switches() -> dict[str, tuple[Switch, str, int]]:
    """Return for each mechanism how it is switched off, a tuning problem, and a budget."""
    plain = [restarts.Plan(None, False, 0.1)]
    uncornered = [plan for plan in restarts.PLANS if not plan.cornered]
    unmerged = [plan._replace(merged=False) for plan in restarts.PLANS]
    no_advice = patch.object(local_search.Newton, "advise", lambda _, __, x, *___: x[None])
    return {
        "Each variable alone": (
            patch.object(algorithm._Search, "_try_each_alone"),
            "Portfolio",
            10_000,
        ),
        "Restarts": (_without_kind("explore"), "Units", 10_000),
        "Holding known variables": (patch.object(restarts, "PLANS", plain), "Units", 10_000),
        "Starts at the bounds": (patch.object(restarts, "PLANS", uncornered), "Unequal", 50_000),
        "Merged starts": (patch.object(restarts, "PLANS", unmerged), "Overlap", 20_000),
        "Polishing": (_without_kind("polish"), "Rugged", 100_000),
        "Breeding": (_without_kind("breed"), "Sparse knapsacks", 10_000),
        "Refining": (_without_kind("refine"), "Bent", 100_000),
        "Continuation": (_without_kind("continue"), "Bent", 30_000),
        "Tracing": (patch.object(algorithm, "_TRACING", 0), "MMF3", 10_000),
        "Newton steps": (no_advice, "G7", 10_000),
        "Mixed derivatives": (patch.object(local_search, "_MOST_PAIRS", 0), "Rosenbrock", 10_000),
        "Probing unused variables": (patch.object(LocalSearch, "_probe"), "Coupled", 20_000),
        "Filling gaps": (patch.object(variation.Variation, "fill", lambda _: 0), "Units", 100_000),
        "Choosing medoids": (patch.object(selection, "_swap"), "SMOP1", 20_000),
        "Repeats under noise": (
            patch.object(evaluation.Evaluator, "watch_noise"),
            "Noisy sphere",
            10_000,
        ),
        "Evaluating a noisy front again": (
            patch.object(evaluation, "_TIDE", 10**9),
            "Noisy sphere",
            10_000,
        ),
    }


def _score(name: str, evaluations: int) -> str:
    each = replace(case(name), evaluations=evaluations)
    scores = [each.scores(each.run(mr.Scout(), seed))[each.metric] for seed in _SEEDS]
    return f"{np.mean(scores):.3g} ± {np.std(scores, ddof=1) / np.sqrt(len(scores)):.1g}"


def ablation() -> Rows:
    """Give the mean score of ten runs and its standard error, with the mechanism and without it."""
    yield ["Mechanism", "Problem", "Evaluations", "Score", "With", "Without"]
    for mechanism, (switch, name, evaluations) in _switches().items():
        whole = _score(name, evaluations)
        with switch:
            lacking = _score(name, evaluations)
        metric = case(name).metric.split()[0]
        yield [mechanism, name, f"{evaluations:,}", metric, whole, lacking]
