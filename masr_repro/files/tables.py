"""What readers of tables share: where the samples start, and what each column holds."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from ..core.errors import fold
from ..core.wording import mention
from .input_file import SINGLE_COLUMNS, InputFile, shown
from .text import Record, names_rows, number

_ANSWERS = ("yes", "no", "true", "false")
MISSING = frozenset(("", "?", "na", "n/a", "#n/a", "nan", "null", "<na>"))
LABEL_NAMES = ("label", "class", "target", "y")


def usual_width(rows: list[Record]) -> int:
    """Return the commonest number of cells in a row."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0


def are_row_numbers(cells: list[str]) -> bool:
    """Tell 0, 1, 2, ... or 1, 2, 3, ..."""
    first = number(cells[0]) if cells else None
    return first in (0, 1) and all(number(c) == first + k for k, c in enumerate(cells))


def heads_samples(file: InputFile, cells: list[str]) -> bool:
    """Tell a row that holds the usual heading of the labels, or one that the user named."""
    wanted = (
        name for option in (*SINGLE_COLUMNS, "columns", "ignore") for name in file.listed(option)
    )
    names = {*LABEL_NAMES[:-1], *(fold(name) for name in wanted if not name[:1].isdecimal())}
    return any(fold(cell) in names for cell in cells)


def below_header(file: InputFile, rows: list[Record]) -> tuple[list[str] | None, list[Record]]:
    """Return the header of a table of samples, if it has one, and the samples."""
    width = usual_width(rows)
    if width < 2:
        raise file.error("needs a column of labels and at least one of features.")
    start = 0 if file.options.get("header") is False else _rows_above_samples(file, rows, width)
    # Of a title, a header and a line of units, the header is the first with the most names.
    above = [row for row in rows[:start] if len(row.cells) == width]
    above = [row for row in above if 2 * sum(map(bool, row.cells)) >= width]
    heading = max(above, key=lambda row: len(set(row.cells) - {""}), default=None)
    header = heading and heading.cells
    if not heading and start and len(rows[start - 1].cells) == width - 1 > 1:
        index = [row.cells[0] for row in rows[start:] if row.cells]
        names = are_row_numbers(index) or all(number(cell) is None for cell in index)
        if names and len(set(index)) == len(index):  # R gives the rows' names no heading
            heading, header = rows[start - 1], ["", *rows[start - 1].cells]
    repeats = [row for row in rows[start:] if row.cells == header and _has_words(row.cells)]
    titles = [row for row in rows[:start] if row is not heading]
    file.note_left_out("as a title, units or a repeated header", titles + repeats)
    samples = [row for row in rows[start:] if row.cells != header or not repeats]
    if len(samples) < 2:
        raise file.error("has fewer than two samples.")
    return header, samples


def has_labels_in_a_row(file: InputFile, rows: list[Record]) -> bool:
    """Tell a table with its samples in columns, by a later row that starts with `class` or such."""
    names = {*LABEL_NAMES[:-1], *map(fold, file.listed("label"))}
    firsts = [row.cells[0] for row in rows if row.cells]
    if len(set(firsts)) < len(firsts) or any(number(cell) is not None for cell in firsts):
        return False
    if any(fold(cell) in names for row in rows[:12] for cell in row.cells[1:]):
        return False
    # A header's cells all differ, and the labels of a row do not.
    return any(
        fold(cells[0]) in names and 2 * len(set(cells[1:])) <= len(cells) - 1
        for _, cells in rows
        if len(cells) > 2
    )


def transposed(file: InputFile, rows: list[Record]) -> list[Record]:
    """Turn a table's columns into rows, which are then numbered by their column."""
    width = usual_width(rows)
    full = (len(cells) == width <= 2 * sum(map(bool, cells)) for _, cells in rows)
    start = next((k for k, is_full in enumerate(full) if is_full), 0)
    file.note_left_out("as a title or the samples' names", rows[:start])
    for line, cells in rows[start:]:
        if len(cells) != width:
            raise file.error(f"{len(cells)} cells, where {width} are expected.", line)
    columns = [list(cells) for cells in zip(*(row.cells for row in rows[start:]), strict=True)]
    names = [cells[0] for cells in columns[1:]]
    if _has_words(names) and len(set(names)) == len(names):
        columns[0][0] = "id"  # the corner names the features, and the rest of its row the samples
    file.notes.append("The samples are in columns, so here lines and columns change places.")
    return [Record(k, cells) for k, cells in enumerate(columns, 1)]


def _has_words(cells: list[str]) -> bool:
    return None in map(number, cells)


def _rows_above_samples(file: InputFile, rows: list[Record], width: int) -> int:
    """Return the number of rows above the samples, going by what each column holds below."""
    table = [row.cells for row in rows[:200] if len(row.cells) == width]
    lower = table[min(len(table) // 2, 12) :]
    numeric = [
        k
        for k in range(width)
        if 2 * sum(number(cells[k]) is not None for cells in lower)
        > sum(cells[k].casefold() not in MISSING for cells in lower)
    ]

    def recurs(row: Record, k: int) -> bool:
        others = (cells for _, cells in rows if len(cells) == width and cells != row.cells)
        return any(cells[k].casefold() == row.cells[k].casefold() for cells in others)

    def like_samples(row: Record) -> list[bool]:
        """Tell whether a row is like the samples, in each column of numbers or else in all."""
        if len(row.cells) != width:
            return [False]
        if not numeric:
            return [recurs(row, k) for k in range(width)]
        return [number(row.cells[k]) is not None for k in numeric]

    def flawed(row: Record) -> bool:
        """Tell a sample that lacks all its numbers, by its having a usual label."""
        blank = len(row.cells) == width and all(row.cells[k].casefold() in MISSING for k in numeric)
        return blank and any(row.cells[k] and recurs(row, k) for k in range(width))

    def whole(row: Record) -> bool:
        return len(row.cells) == width and all(row.cells)

    start = next((k for k, row in enumerate(rows[:12]) if all(like_samples(row))), None)
    if start is None:  # no row is whole: go on, to name the cell at fault
        start = next((k for k, row in enumerate(rows[:12]) if any(like_samples(row))), 0)
    while start and (any(like_samples(rows[start - 1])) or flawed(rows[start - 1])):
        start -= 1
    worded = [k for k in range(width) if k not in numeric]
    while start > 1 and worded and all(whole(row) for row in rows[start - 2 : start]):
        if not all(recurs(rows[start - 1], k) for k in worded):
            break
        start -= 1  # below a header, the usual words beside a flawed number are no line of units
    first = rows[start]
    if len(first.cells) != width or any(
        len(row.cells) == width and all(row.cells[1:]) for row in rows[:start]
    ):
        return start
    # No row of words stands above. The first row may be a header with numbers for names.
    odd = [
        cell
        for k, cell in enumerate(first.cells)
        if number(cell) is None and cell.casefold() not in MISSING and _stands_out(first, k, rows)
    ]
    counted = [cell for k, cell in enumerate(first.cells) if k or not names_rows(cell)]
    numbered = len(counted) > 2 and (
        (counted[0] == "0" and len(counted) > 3 and are_row_numbers(counted))
        or (are_row_numbers(counted[:-1]) and not recurs(first, width - 1))
    )
    words = [c for k, c in enumerate(first.cells) if number(c) is None and not recurs(first, k)]
    if file.options.get("header") or numbered or heads_samples(file, words) or "y" in odd:
        return start + 1
    if odd and not any(cell.startswith("#") for cell in odd):
        raise file.error(
            f"this may be a header or a sample, since {odd[0]!r:.40} is unlike the rest of its "
            "column. Pass --header or --no-header.",
            first.line,
        )
    return start


def _stands_out(row: Record, k: int, rows: list[Record]) -> bool:
    """Tell a word above numbers, or the only one in its column that occurs once."""
    others = (cells for line, cells in rows if line > row.line and len(cells) == len(row.cells))
    counts = Counter(cells[k].casefold() for cells in others if cells != row.cells)
    words = [
        count for cell, count in counts.items() if number(cell) is None and cell not in MISSING
    ]
    return row.cells[k].casefold() not in counts and len(counts) > 1 and min(words, default=2) > 1


class DataColumn:
    """A column's cells. `declared` has the categories that the file declares for it, if any.

    Attributes
    ----------
    numeric
        Whether any cell is a number.
    missing, words
        The texts that stand for a missing value, and the other texts that are no numbers.
    distinct, present
        The number of different values, and of cells with a value. Here `1.0` is `1`, and letter
        case does not count.
    """

    def __init__(self, heading: str, cells: Sequence[str], declared: Sequence[str] = ()) -> None:
        self.heading = heading
        self.cells = cells
        self.declared = declared
        self.nominal = bool(declared)
        numbers = {cell: number(cell) for cell in set(cells)}
        others = {cell for cell, value in numbers.items() if value is None}
        self.numeric = len(others) < len(numbers)
        marks = MISSING | {"-", "."} if self.numeric and not self.nominal else MISSING
        categories = set(declared) - {"?", ""}
        self.missing = {cell for cell in others - categories if cell.casefold() in marks}
        self.words = others - self.missing
        counts = Counter(
            cell.casefold() if self.words else numbers[cell]
            for cell in cells
            if cell not in self.missing
        )
        self.distinct = len(counts)
        self.present = counts.total()
        self._has_single = 1 in counts.values()
        self._numbers = np.array([] if self.words else [numbers[c] for c in cells], np.float64)

    def within(self, rows: list[int]) -> "DataColumn":
        """Return some rows of the column."""
        return DataColumn(self.heading, [self.cells[i] for i in rows], self.declared)

    @property
    def repeats(self) -> bool:
        """Whether the values are few enough for classes or categories."""
        return self.distinct <= max(2, len(self.cells) // 2)

    @property
    def measured(self) -> bool:
        """Whether it holds many different numbers, some of them once only."""
        many = self.distinct > min(30, max(10, math.sqrt(len(self.cells))))
        rare = not self.nominal and not self.words and self._has_single
        return not self.repeats or (many and rare)

    def values(self, file: InputFile) -> Any:
        """Return an array of numbers with NaN for a missing one, or a list of words with None."""
        if not self.words:
            return self._numbers
        spellings = self._spellings(file)
        return [spellings.get(cell) for cell in self.cells]

    def _spellings(self, file: InputFile) -> dict[str, str]:
        """Decide whether words that differ only in letter case are one value, and say so."""
        counts = Counter(cell for cell in self.cells if cell not in self.missing)
        alike = defaultdict(list)
        for cell in counts:
            alike[cell.casefold()].append(cell)
        self._warn_of_lookalikes(file, [words[0] for words in alike.values()])
        clashes = [words for words in alike.values() if len(words) > 1]
        apart = file.options.get("match_case")
        if clashes and apart is None:
            which = (
                f"In column {shown(self.heading)}, {mention('spelling', map('/'.join, clashes))}"
            )
            # Letters, or a second spelling of every word, may well be meant.
            doubt = len(clashes) == len(alike) or any(len(words[0]) == 1 for words in clashes)
            if self.declared:
                apart = len(set(map(str.casefold, self.declared))) < len(set(self.declared))
            elif any(map(_are_codes, clashes)):
                apart = True
            elif doubt and not all(_are_slips(words, counts) for words in clashes):
                raise file.error(
                    f"leaves open whether letter case counts. {which} may be one value or "
                    "several. Pass --match-case or --ignore-case."
                )
            if apart:
                file.warn(f"{which}: letter case counts. --ignore-case merges them.")
            else:
                file.warn(f"{which}: letter case is ignored. --match-case keeps them apart.")
        return {cell: cell if apart else alike[cell.casefold()][0] for cell in counts}

    def _warn_of_lookalikes(self, file: InputFile, words: list[str]) -> None:
        """Point to words that differ only in a last full stop, or in the width of their letters."""
        alike = defaultdict(list)
        for word in words:
            alike[normalize("NFKC", word).casefold().rstrip(".")].append(word)
        clashes = ["/".join(each) for each in alike.values() if len(each) > 1]
        if clashes and not self.declared:
            which = f"In column {shown(self.heading)}, {mention('spelling', clashes)}"
            file.warn(
                f"{which}: these count as different values. Spell them alike if they are one."
            )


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
