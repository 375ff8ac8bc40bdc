"""How many of the equivalent answers Scout returns, beside outside peers on the same budget.

Finished runs are kept in `answers.csv`, and only missing ones are computed.
"""

import csv
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import masr_repro as mr
from masr_repro.algorithms.scout.answers import Answers, Substitutions
from masr_repro.algorithms.scout.real_moves import RealMoves
from masr_repro.algorithms.scout.selection import CUT, STILL_FINDING, STOPPED_FINDING
from masr_repro.algorithms.scout.whole_moves import WholeMoves

from .applications import FOR_ABLATION, HELD_OUT, TUNING, Application, Support
from .peers import PEERS, run_peer, suited
from .searches import Rows

RECORD = Path(__file__).with_suffix(".csv")
HALVES = {"used for tuning": TUNING, "held out": HELD_OUT}

_ALL = TUNING | FOR_ABLATION | HELD_OUT
_SCOUT, _FORMER = f"Scout@{mr.Scout.revision}", "Scout@2"
_SEEDS, _PEER_SEEDS = range(1, 4), range(1, 2)
_CUTS = 1, 4, 16  # what the budget is divided by, to test the verdicts on unfinished searches

#: For each move of the exchange search: what switches it off, and a problem that needs it.
_MOVES: dict[str, tuple[AbstractContextManager[object], str]] = {
    "Substitutions": (patch.object(Substitutions, "combine", lambda _: False), "Plants"),
    "Exact model": (patch.object(RealMoves, "_exact_model", lambda *_: None), "Regression"),
    "Gradients": (patch.object(RealMoves, "_substitutes", lambda *_: []), "Robust fit"),
    "Cutting planes": (patch.object(RealMoves, "_fit_kinks", lambda _, x, __: x), "Robust fit"),
    "Refitting": (patch.object(RealMoves, "refit", lambda _, start: start), "Plants"),
    "Linear model": (patch.object(WholeMoves, "_linear_model", lambda _: None), "Invoices"),
    "Walks": (patch.object(Answers, "walk"), "Counted cover"),
}


class Outcome(NamedTuple):
    """What one run returned."""

    problem: str
    method: str
    budget: int
    seed: int
    answers: int
    found: int
    false: int
    completeness: str


def answers() -> Rows:
    """Give the mean share of the answers that each method returns, and Scout's false ones."""
    yield ["Problem", "Answers", "Evaluations", "Scout", "False", "Revision 2", "Best peer", ""]
    for half, names in HALVES.items():
        table = []
        for name in names:
            own = outcomes(name, _SCOUT, _SEEDS)
            takers = suited(_application(name).problem)
            peers = {peer: _share(outcomes(name, peer, _PEER_SEEDS)) for peer in takers}
            best = max(peers, key=peers.__getitem__)
            former = _share(outcomes(name, _FORMER, _PEER_SEEDS))
            table.append([_share(own), mean(each.false for each in own), former, peers[best]])
            sizes = str(own[0].answers), f"{own[0].budget:,}"
            yield [name, *sizes, *_cells(table[-1]), best if peers[best] else ""]
        yield [f"**Mean, {half}**", "", "", *_cells(np.mean(table, axis=0)), ""]


def completeness() -> Rows:
    """Count Scout's verdicts, and the runs among them that lack an answer."""
    yield ["Problems", "Verdict", "Runs", "Of them incomplete"]
    for half, names in HALVES.items():
        runs = [each for n in names for cut in _CUTS for each in outcomes(n, _SCOUT, _SEEDS, cut)]
        for verdict in (STOPPED_FINDING, STILL_FINDING, CUT):
            given = [each for each in runs if each.completeness == verdict]
            incomplete = sum(each.found < each.answers for each in given)
            yield [half, verdict, str(len(given)), str(incomplete)]


def exchanges() -> Rows:
    """Give the mean share of the answers with each move of the exchange search, and without it."""
    yield ["Move", "Problem", "Evaluations", "With", "Without"]
    for move, (_, name) in _MOVES.items():
        cut = 4 if move == "Exact model" else 1  # given the whole budget, local models do as well
        runs = [outcomes(name, each, _SEEDS, cut) for each in (_SCOUT, f"{_SCOUT} - {move}")]
        shares = map(_share, runs)
        yield [move, name, f"{runs[0][0].budget:,}", *(f"{share:.0%}" for share in shares)]


def returned(application: Application, result: mr.Result) -> set[Support]:
    """Return the supports that a result names: of its sets, or of the points on its front."""
    sets = result.group(similarity=1, tolerance=1e-4) if application.pointwise else result.sets
    return {each.variables for each in sets}


def outcomes(name: str, method: str, seeds: Iterable[int], cut: int = 1) -> list[Outcome]:
    """Return runs from the record, to which the missing ones are added."""
    budget = _application(name).budget // cut
    recorded = {
        each.seed: each
        for each in _recorded()
        if (each.problem, each.method, each.budget) == (name, method, budget)
    }
    for seed in sorted(set(seeds) - recorded.keys()):
        recorded[seed] = _measure(name, method, budget, seed)
        with RECORD.open("a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(recorded[seed])
    return [recorded[seed] for seed in seeds]


def _measure(name: str, method: str, budget: int, seed: int) -> Outcome:
    """Run a method. A peer names no answers, so it gets credit for any support that it ended on."""
    application, known = _application(name), _known(name)
    if method in PEERS:
        ends = run_peer(method, application, budget, seed)
        supports, verdict = known & {tuple(np.flatnonzero(x).tolist()) for x in ends}, ""
    else:
        scout = mr.Scout().at_revision(2) if method == _FORMER else mr.Scout()
        move = method.partition(" - ")[2]
        with _MOVES[move][0] if move else nullcontext(), warnings.catch_warnings(action="ignore"):
            result = mr.minimize(application.problem, scout, max_evaluations=budget, seed=seed)
        supports = returned(application, result)
        verdict = "" if method == _FORMER else str(result.completeness)
    counts = len(known), len(supports & known), len(supports - known)
    return Outcome(name, method, budget, seed, *counts, verdict)


@cache
def _application(name: str) -> Application:
    return _ALL[name]()


@cache
def _known(name: str) -> set[Support]:
    return _application(name).answers()


def _share(runs: list[Outcome]) -> float:
    return mean(each.found / each.answers for each in runs)


def _cells(values: Iterable[float]) -> list[str]:
    own, false, former, peer = values
    return [f"{own:.0%}", f"{false:.1f}", f"{former:.0%}", f"{peer:.0%}"]


def _recorded() -> list[Outcome]:
    with RECORD.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [
        Outcome(name, method, *map(int, numbers), verdict)
        for name, method, *numbers, verdict in rows
    ]
