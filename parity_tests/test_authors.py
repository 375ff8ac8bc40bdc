"""The place for the authors' code, and the proof that it finds a fault in each Algorithm."""

import os
import shutil

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.algorithms.masr import algorithm1_framework as algorithm1
from masr_repro.algorithms.masr import algorithm3_affinity as algorithm3
from masr_repro.algorithms.masr import algorithm4_mlp as algorithm4
from masr_repro.algorithms.masr import algorithm5_redistribution as algorithm5
from masr_repro.algorithms.masr import steps
from masr_repro.core.variation import computed

from . import authors, interpreters
from .departures import Record, first_departure, wrapping
from .test_sources import run_pytest

TWIN = interpreters.REFERENCE / "matlab" / "MASR-MMEA"


def test_report_on_the_authors_code(request, oracle, record_property):
    """A difference is a finding, not a failure: only code that cannot be found or run fails."""
    if not (home := os.environ.get("MASR_AUTHORS_HOME")):
        pytest.skip("MASR_AUTHORS_HOME is not set; we have never had the authors' code")
    if oracle.source != "fixtures":
        request.getfixturevalue("live")
    options, lines = request.config.option, []
    record_property("The authors' code", lines)
    try:
        for line in authors.compare(authors.load(home), options.authors_size, options.authors_runs):
            lines.append(line)
    except Exception as error:
        lines.append(f"It could not be compared: {error}")
        raise
    assert len(lines) == options.authors_runs + 2


def test_their_code_without_platemo_is_an_error_in_the_report(tmp_path, monkeypatch):
    monkeypatch.setenv("MASR_AUTHORS_HOME", str(TWIN))
    saved = tmp_path / "report.txt"
    done = run_pytest(f"--report={saved}", f"{__file__}::test_report_on_the_authors_code")
    assert done.returncode == pytest.ExitCode.TESTS_FAILED
    assert "needs PLATEMO_HOME" in " ".join(saved.read_text().split())


def test_the_class_is_found_by_its_parent_and_name(tmp_path):
    with pytest.raises(LookupError, match="none"):
        authors.find_algorithm(tmp_path)
    for name in ("Other", "MASR_MMEA_1", "MASR_MMEA"):
        (tmp_path / f"{name}.m").write_text(f"classdef {name} < ALGORITHM\nend\n")
        assert authors.find_algorithm(tmp_path).stem == name


def departure_of(theirs, seed=1):
    dim, pop_size, budget = authors.SIZES["small"]
    record = Record(theirs, mr.SMMOP(1, dim=dim), pop_size, budget, seed)
    return first_departure(record, mr.MASRMMEA())


# With our MATLAB twin in the authors' place.


def test_the_twin_is_the_same(live):
    assert "seed 1: the same run" in list(authors.compare(authors.load(TWIN), "small", 1))[1]


TWIN_FAULTS = [
    (1, "MASRMMEA.m", "g.fronts, -g.crowding);", "g.fronts, g.crowding);"),
    (2, "masrDualOperator.m", "reals(pool, :)", "reals(pool(end : -1 : 1), :)"),
    (3, "masrAffinity.m", "nearest] = min(", "nearest] = max("),
    (4, "masrMLP.m", "0.5 * (hidden' * delta2)", "0.4 * (hidden' * delta2)"),
    (5, "masrRedistribution.m", "(2 * on - 1)", "(1 - 2 * on)"),
    (6, "masrFuzzy.m", "reals = round(", "reals = floor("),
]


@pytest.mark.parametrize(("number", "file", "right", "wrong"), TWIN_FAULTS)
def test_a_fault_in_the_twin_is_traced_to_its_algorithm(live, tmp_path, number, file, right, wrong):
    copy = shutil.copytree(TWIN, tmp_path / "it's a checkout" / "code")
    text = (copy / file).read_text("utf-8")
    assert right in text
    (copy / file).write_text(text.replace(right, wrong, 1), "utf-8")
    assert departure_of(authors.load(tmp_path)).algorithm == number


# With our Python in their place, which needs no interpreter.


def with_fault(module, function, fault):
    """Return MASR-MMEA with `fault` applied to what one of a module's functions returns."""

    def faulty(ours, *arguments):
        return fault(ours(*arguments))

    class Faulty(mr.MASRMMEA):
        def search(self, run):
            generations = super().search(run)
            while True:
                with wrapping(module, **{function: faulty}):
                    population = next(generations)
                yield population

    return Faulty()


def squared_reals(bred):
    reals, *rest = bred
    return computed(reals) ** 2 / 2, *rest


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("number", "module", "function", "fault"),
    [
        (1, algorithm1, "threshold", lambda share: share - 0.2),
        (1, algorithm1, "threshold", lambda share: share + 0.2),
        (2, algorithm1, "dual_operator", squared_reals),
        (2, algorithm1, "non_dominance", lambda nd: 1.0),
        (3, algorithm3, "partners", lambda rows: np.roll(rows, 1)),
        (3, algorithm3, "normalised", lambda reals: 0.9 * reals),
        (4, algorithm4, "train_mlp", lambda gdv: gdv + 1e-4),
        (4, algorithm4, "uses_gdv", lambda uses: not uses),
        (5, steps, "redistribute", lambda masks: masks | np.uint64(2)),
        (5, algorithm5, "score", lambda score: -score),
        (6, steps, "fuzzify", lambda made: (np.round(made[0]), made[1])),
    ],
)
def test_a_fault_in_our_python_is_traced_to_its_algorithm(number, module, function, fault, seed):
    assert departure_of(with_fault(module, function, fault), seed).algorithm == number


def test_another_reading_is_recognised():
    theirs = mr.MASRMMEA(normalise="columns", gdv_chance="falling")
    _, verdict, _ = authors.compare(theirs, "small", 1)
    assert "Algorithm 3 departs first" in verdict
    assert "With normalise=columns gdv_chance=falling, the whole run matches" in verdict
    assert "bit for bit" in list(authors.compare(mr.MASRMMEA(), "small", 1))[1]
