"""Outputs that others recorded under real MATLAB: our only direct evidence about it.

Both our Python and the source of the parity tests, with its stand-ins, have to give them. Seed 0
is `rng default`.
"""

from typing import NamedTuple

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.core.stream import Stream
from masr_repro.experiments.tables.statistics import rank_sum_p

from .oracle import Suite, cases

SUITE = Suite("recorded")


class Record(NamedTuple):
    printed: str
    source: str
    ours: object


def unifrnd(stream, low, high):
    space = mr.Problem.from_function(abs, lower=np.full(len(high), low), upper=high).space
    return space.random_reals(stream, 1)[0]


def recorded(name, seed, call, *record):
    return SUITE.case(name, "core", seed, step="call", call=call), Record(*record)


BLOG = '"Reproducing MATLAB random numbers in Python" (blog, 2014)'
RECORDS = dict(
    [
        recorded(
            "rand-0",
            0,
            "rand(1, 3)",
            "0.814723686393179 0.905791937075619 0.126986816293506",
            BLOG,
            lambda stream: stream.rand(1, 3),
        ),
        recorded(
            "rand-2",
            2,
            "rand(1, 3)",
            "0.435994902142004 0.025926231827891 0.549662477878709",
            BLOG,
            lambda stream: stream.rand(1, 3),
        ),
        recorded(
            "randi",
            0,
            "randi([-10 10], 1, 10)",
            "7 9 -8 9 3 -8 -5 1 10 10",
            "MathWorks' page for randi",
            lambda stream: stream.indices(21, 1, 10) - 10,
        ),
        recorded(
            "randperm-0",
            0,
            "randperm(6)",
            "6 3 5 1 2 4",
            "MathWorks' page for randperm",
            lambda stream: stream.permutation(6) + 1,
        ),
        recorded(
            "randperm-42",
            42,
            "randperm(15)",
            "11 7 6 5 15 14 1 4 9 10 3 13 8 2 12",
            "Stack Overflow answer 77082950",
            lambda stream: stream.permutation(15) + 1,
        ),
        recorded(
            "unifrnd",
            0,
            "[unifrnd(0, 1:5), reshape(unifrnd(0, 1, [2 3])', 1, 6)]",
            "0.8147 1.8116 0.3810 3.6535 3.1618 0.0975 0.5469 0.9649 0.2785 0.9575 0.1576",
            "MathWorks' page for unifrnd",
            lambda stream: np.r_[unifrnd(stream, 0, np.arange(1, 6)), stream.rand(2, 3).ravel()],
        ),
    ]
)


def printed_like(values, printed):
    decimals = len(printed.split()[0].partition(".")[2])
    return " ".join(f"{value:.{decimals}f}" for value in np.ravel(values))


@cases(RECORDS)
def test_random_numbers(oracle, case):
    printed, source, ours = RECORDS[case]
    assert printed_like(ours(case.stream()), printed) == printed, source
    assert printed_like(oracle(case)["values"], printed) == printed, source


def test_ranksum_on_mathworks_page():
    stream = Stream(0)
    a, b = unifrnd(stream, 0, np.ones(10)), unifrnd(stream, 0.25, np.full(15, 1.25))
    assert f"{rank_sum_p(a.tolist(), b.tolist()):.4f}" == "0.0375"


def test_ranksum_as_the_tests_of_octaves_statistics_package_record_it():
    a, b = [33.3, 33.4, 32.9, 32.6, 32.5, 33.0], [34.5, 34.8, 33.8, 33.4, 33.7, 33.9]
    assert rank_sum_p(a, b) == pytest.approx(0.004329004329004329, rel=1e-14)


SOME = SUITE.case("randperm-some", "core", step="call", call="randperm(9, 4)")


def test_randperm_of_some(oracle):
    """No recording tells which four MATLAB draws, so only their kind is checked."""
    values = oracle(SOME)["values"]
    assert values.shape == (1, 4)
    assert len(set(values[0]) & set(range(1, 10))) == 4
