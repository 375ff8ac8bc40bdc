"""Stored runs are reused by revision, so a change of behaviour has to raise it.

`revisions.json` records what each revision does. It detects change, and is no evidence of
correctness: that is what `parity_tests` is for.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.registry import ALGORITHMS, load_algorithm

RECORD = Path(__file__).with_name("revisions.json")


def fingerprint(algorithm):
    ring = np.roll(np.eye(24), 1, axis=0) + np.roll(np.eye(24), 5, axis=0) * (
        np.arange(24) % 3 == 0
    )
    problems = [mr.SMMOP(number, dim=25) for number in range(1, 9)]
    problems += [mr.CriticalNodes(ring), mr.CommunityDetection(ring)] * algorithm.takes_binary
    digest = hashlib.sha256()
    for seed, problem in enumerate(problems, 1):
        result = mr.minimize(problem, algorithm, pop_size=60, max_evaluations=6500, seed=seed)
        scores = [f"{value:.9g}" for value in result.metrics.values()]
        digest.update((result.decs + 0.0).tobytes() + repr((result.evaluations, scores)).encode())
    return digest.hexdigest()[:16]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_behaviour_changes_only_with_the_revision(name, oracle):
    oracle.require_same_maths()
    algorithm = load_algorithm(name)
    recorded = json.loads(RECORD.read_text())[name].get(str(algorithm.revision))
    assert (now := fingerprint(algorithm)) == recorded, (
        f"{name} does not behave as its revision {algorithm.revision} did. Raise `revision`, and "
        f"record {now} for the new number in {RECORD.name}."
    )


@pytest.mark.parametrize(
    ("suffix", "revision"), [("", 2), ("", 3), ("", 4), ("-1", 2), ("-2", 3), ("-2", 4), ("-3", 2)]
)
def test_settings_give_an_earlier_revision(suffix, revision, oracle):
    oracle.require_same_maths()
    algorithm = load_algorithm(name := f"MASR-MMEA{suffix}").at_revision(revision)
    assert fingerprint(algorithm) == json.loads(RECORD.read_text())[name][str(revision)]


def test_scout_can_search_as_its_revision_2(oracle):
    oracle.require_same_maths()
    assert fingerprint(mr.Scout().at_revision(2)) == json.loads(RECORD.read_text())["Scout"]["2"]
