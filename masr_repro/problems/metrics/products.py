"""Equivalent answers written as products, such as "x3 or x20, with x7 or x21".

Every combination that a line stands for is one of the answers, and every answer is on one line.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import prod

import numpy as np

Names = frozenset[str]
#: The alternatives for one part of an answer. Each is one name, or several that go together.
Choice = frozenset[Names]
#: Stands for every way to take one alternative of each choice.
Product = tuple[Choice, ...]


def as_products(answers: Iterable[Sequence[str]]) -> list[str]:
    """Write answers, each a list of names, in few lines. The line for the most answers is first.

    >>> as_products([("x3", "x7"), ("x3", "x21"), ("x7", "x20"), ("x20", "x21")])
    ['x3 or x20, with x7 or x21']
    >>> as_products([("a", "c"), ("a", "d"), ("b", "c")])
    ['a, with c or d', 'b and c']
    """
    lines = [
        (-prod(map(len, each)), _in_order(each))
        for each in _products(frozenset(map(frozenset, answers)))
    ]
    lines.sort(key=lambda line: (line[0], [list(map(_order, each[0])) for each in line[1]]))
    return [_text(choices) for _, choices in lines]


def _products(answers: Choice) -> Iterator[Product]:
    """Split answers into products, setting those with the commonest name apart where needed."""
    while answers:
        parts = _independent_parts(answers)
        if len(parts) > 1:
            options = [[(part,)] if _is_plain(part) else list(_products(part)) for part in parts]
            yield from (sum(each, ()) for each in product(*options))
            return
        if len(answers) == 1 or all(len(answer) == 1 for answer in answers):
            yield (answers,)
            return
        counts = Counter(name for answer in answers for name in answer)
        commonest = max(sorted(counts, key=_order), key=counts.__getitem__)
        with_it = frozenset(answer for answer in answers if commonest in answer)
        yield from _products(with_it)
        answers -= with_it


def _independent_parts(answers: Choice) -> list[Choice]:
    """Split the names into groups such that every combination of their parts is an answer."""
    from scipy.sparse.csgraph import connected_components

    shared = frozenset.intersection(*answers)
    if shared and len(answers) > 1:
        return [frozenset([shared]), frozenset(answer - shared for answer in answers)]
    names = np.array(sorted(frozenset.union(*answers)), object)
    if len(answers) == 1:
        return [answers]
    used = np.array([[name in answer for name in names] for answer in answers], np.float64)
    counts = used.sum(axis=0)
    dependent = len(answers) * (used.T @ used) != np.outer(counts, counts)
    count, labels = connected_components(dependent)
    groups = [frozenset(names[labels == label]) for label in range(count)]
    parts = [frozenset(answer & group for answer in answers) for group in groups]
    return parts if prod(map(len, parts)) == len(answers) else [answers]


def _is_plain(choice: Choice) -> bool:
    """Tell whether no alternative is empty, and no two have a name in common."""
    return all(choice) and sum(map(len, choice)) == len(frozenset.union(*choice))


def _order(name: str) -> tuple[str, int, str]:
    """Sort x3 before x20."""
    return name.rstrip("0123456789"), len(name), name


def _in_order(choices: Product) -> list[list[list[str]]]:
    """Sort a product. The names that all its answers use come first, as one choice."""

    def ordered(choice: Iterable[Names]) -> list[list[str]]:
        alternatives = [sorted(names, key=_order) for names in choice]
        return sorted(alternatives, key=lambda names: list(map(_order, names)))

    fixed = frozenset(name for choice in choices if len(choice) == 1 for name in min(choice))
    varied = [ordered(choice) for choice in choices if len(choice) > 1]
    varied.sort(key=lambda choice: _order(choice[0][0]))
    return [ordered([fixed]), *varied] if fixed else varied


def _text(choices: list[list[list[str]]]) -> str:
    def together(names: list[str], *, alone: bool) -> str:
        if len(names) == 1:
            return names[0]
        text = f"{', '.join(names[:-1])} and {names[-1]}"
        return text if alone else f"({text})"

    parts = [
        " or ".join(together(names, alone=len(choice) == 1) for names in choice)
        for choice in choices
    ]
    return ", with ".join(parts) or "no variable"
