"""The wording that messages and reports share: counts, lists, and lines that fit the terminal."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence

from .names import printable

_NO_BREAK = "\xa0"  # which `printable` never leaves in a text


def counted(count: int, noun: str) -> str:
    """Put a number before a noun.

    >>> counted(1, "run"), counted(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def capital(text: str) -> str:
    """Raise the first letter, and leave the rest."""
    return text[:1].upper() + text[1:]


def listing(items: Iterable[object]) -> str:
    """Join distinct items as prose.

    >>> listing([1, 2, 2, 3]), listing([])
    ('1, 2 and 3', 'none')
    """
    *most, last = dict.fromkeys(map(str, items)) or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def mention(kind: str, items: Iterable[object], most: int = 8) -> str:
    """Name some things of one kind.

    >>> mention("line", [3]), mention("line", range(3, 25), most=2)
    ('line 3', 'lines 3, 4 and 20 more')
    """
    names = list(map(str, items))
    return f"{kind}s {_first(names, most)}" if len(names) > 1 else f"{kind} {_first(names, most)}"


def name_list(names: Iterable[str], most: int) -> str:
    """List a user's names for `wrapped`, which then breaks lines only between them."""
    return _first([printable(name).replace(" ", _NO_BREAK) for name in names], most)


def wrapped(text: str, lead: str = "", indent: int | None = None) -> str:
    """Break a text between words, to fit the terminal. Further lines hang from the `lead`."""
    lines = textwrap.fill(
        text,
        shutil.get_terminal_size().columns,
        initial_indent=lead,
        subsequent_indent=" " * (len(lead) if indent is None else indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace(_NO_BREAK, " ")


def _first(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
