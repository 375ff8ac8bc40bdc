"""Runs of PlatEMO 4.15 under GNU Octave 7.3 that were made apart from our parity drivers."""

import csv
from pathlib import Path

import pytest

import masr_repro as mr
from masr_repro.registry import load_algorithm
from masr_repro.solve.driver import prepare, search

ROWS = list(csv.DictReader(Path(__file__).with_name("platemo_runs.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['algorithm']}-D{row['D']}")
def test_a_recorded_run(row, oracle):
    oracle.require_same_maths()
    problem = mr.SMMOP(int(row["problem"][-1]), dim=int(row["D"]), sets=int(row["np"]))
    algorithm = load_algorithm(row["algorithm"])
    run = prepare(problem, algorithm, *(int(row[key]) for key in ("N", "max_evaluations", "seed")))
    result = search(problem, algorithm, run)
    assert (result.evaluations, len(result.decs)) == (
        int(row["evaluations"]),
        int(row["final_size"]),
    )
    assert run.stream.number() == float(row["next_rand"])
    for name in ("igdx", "igd"):
        assert result.metrics[name] == pytest.approx(float(row[name]), rel=1e-13)
