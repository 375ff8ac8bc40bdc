"""Answers written as products."""

import random
import re
from itertools import combinations, product

import pytest

from masr_repro.problems.metrics.products import as_products


def expanded(line):
    """Read a line as a user would, and list the answers that it stands for."""
    choices = [part.split(" or ") for part in line.split(", with ")]
    return [frozenset(re.findall(r"x\d+", " ".join(each))) for each in product(*choices)]


@pytest.mark.parametrize("seed", range(40))
def test_the_lines_stand_for_each_answer_once_and_for_nothing_else(seed):
    draw = random.Random(seed)
    names = [f"x{j}" for j in range(draw.randint(3, 8))]
    subsets = [each for size in range(5) for each in combinations(names, size)]
    answers = draw.sample(subsets, draw.randint(1, len(subsets)))
    shown = [each for line in as_products(answers) for each in expanded(line)]
    assert len(shown) == len(answers)
    assert set(shown) == set(map(frozenset, answers))


@pytest.mark.parametrize("seed", range(20))
def test_a_whole_product_takes_one_line(seed):
    draw = random.Random(seed)
    names = iter(f"x{j}" for j in draw.sample(range(100), 100))
    choices = [[next(names) for _ in range(draw.randint(1, 3))] for _ in range(5)]
    answers = list(product(*choices))
    draw.shuffle(answers)
    assert len(as_products(answers)) == 1


def test_names_that_go_together_are_in_brackets():
    plants = [("open1", "made1"), ("open2", "made2")]
    answers = [(*plant, fuel, "site") for plant in plants for fuel in ("gas", "oil")]
    assert as_products(answers) == [
        "site, with gas or oil, with (made1 and open1) or (made2 and open2)"
    ]


def test_no_answer_and_no_variable():
    assert as_products([]) == []
    assert as_products([()]) == ["no variable"]
