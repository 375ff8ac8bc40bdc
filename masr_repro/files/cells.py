"""What the cells of one column hold: numbers, words or missing values."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from ..core.wording import mention
from .headers import MISSING
from .reading import InputFile, shown
from .text import number

_ANSWERS = ("yes", "no", "true", "false")


class DataColumn:
    """A column's cells. `nominal` says that the file declares them to be categories."""

    def __init__(self, heading: str, cells: Sequence[str], nominal: bool) -> None:
        self.heading, self.cells, self.nominal = heading, cells, nominal
        self._values = {cell: number(cell) for cell in set(cells)}
        others = {cell for cell, value in self._values.items() if value is None}
        self.numeric = len(others) < len(self._values)
        marks = MISSING | {"-", "."} if self.numeric and not nominal else MISSING
        self.missing = {cell for cell in others if cell.casefold() in marks}
        self.words = others - self.missing
        #: How often each value occurs. Here `1.0` is `1`, and letter case does not count.
        self.counts = Counter(
            cell.casefold() if self.words else self._values[cell]
            for cell in cells
            if cell not in self.missing
        )

    def within(self, rows: list[int]) -> "DataColumn":
        """Return some rows of the column."""
        return DataColumn(self.heading, [self.cells[i] for i in rows], self.nominal)

    @property
    def repeats(self) -> bool:
        """Whether the values are few enough for classes or categories."""
        return len(self.counts) <= max(2, len(self.cells) // 2)

    @property
    def measured(self) -> bool:
        """Whether it holds many different numbers, some of them once only."""
        many = len(self.counts) > min(30, max(10, math.sqrt(len(self.cells))))
        rare = not self.nominal and not self.words and 1 in self.counts.values()
        return not self.repeats or (many and rare)

    def values(self, source: InputFile, declared: Sequence[str] = ()) -> list[Any]:
        """Return the numbers, or else the words, with None where one is missing."""
        if not self.words:
            return [self._values[cell] for cell in self.cells]
        spellings = self._spellings(source, declared)
        return [spellings.get(cell) for cell in self.cells]

    def _spellings(self, source: InputFile, declared: Sequence[str]) -> dict[str, str]:
        """Decide whether words that differ only in letter case are one value, and say so."""
        counts = Counter(cell for cell in self.cells if cell not in self.missing)
        alike = defaultdict(list)
        for cell in counts:
            alike[cell.casefold()].append(cell)
        clashes = [words for words in alike.values() if len(words) > 1]
        apart = source.options.get("match_case")
        if clashes and apart is None:
            which = (
                f"In column {shown(self.heading)}, {mention('spelling', map('/'.join, clashes))}"
            )
            # Letters, or a second spelling of every word, may well be meant.
            doubt = len(clashes) == len(alike) or any(len(words[0]) == 1 for words in clashes)
            if declared:
                apart = len(set(map(str.casefold, declared))) < len(set(declared))
            elif any(map(_are_codes, clashes)):
                apart = True
            elif doubt and not all(_are_slips(words, counts) for words in clashes):
                raise source.error(
                    f"leaves open whether letter case counts. {which} may be one value or "
                    "several. Pass --match-case or --ignore-case."
                )
            if apart:
                source.warn(f"{which}: letter case counts. --ignore-case merges them.")
            else:
                source.warn(f"{which}: letter case is ignored. --match-case keeps them apart.")
        return {cell: cell if apart else alike[cell.casefold()][0] for cell in counts}


def _are_codes(spellings: list[str]) -> bool:
    """Tell spellings that nobody types by accident: `bId`, or pairs of letters such as `Aa`."""
    word = spellings[0].lower()
    usual = {word, word.upper(), word.title(), word.capitalize()}
    return word not in _ANSWERS and (len(word) == 2 or not usual.issuperset(spellings))


def _are_slips(spellings: list[str], counts: Counter[str]) -> bool:
    """Tell `Yes` beside `yes`, and spellings that are rare beside the usual one."""
    *others, usual = sorted(counts[each] for each in spellings)
    rare = sum(others) <= max(1, usual // 10)
    return rare or spellings[0].lower() in _ANSWERS
