"""Text to and from users: counts, lists, their own names, and lines that fit the terminal."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence

from .errors import InputError, fold, match_name

_JOINERS = "\u200c\u200d"  # unprintable, but part of words in some scripts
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


def printable(text: str) -> str:
    r"""Return one line that neither a terminal nor an SVG file can take for anything but text.

    >>> print(printable("a\tb\x1b[2J"))
    a b\x1b[2J
    """

    def shown(character: str) -> str:
        if character.isprintable() or character in _JOINERS:
            return character
        return " " if character.isspace() else ascii(character)[1:-1]

    return text if text.isprintable() else "".join(map(shown, text))


def split_list(text: str) -> list[str]:
    """Split at the commas that are outside brackets, and leave out empty items.

    >>> split_list("GA, DE(0.5,0.9),")
    ['GA', 'DE(0.5,0.9)']
    """
    items: list[str] = []
    for part in text.split(","):
        if items and len(re.findall(r"[(\[{]", items[-1])) > len(re.findall(r"[)\]}]", items[-1])):
            items[-1] += f",{part}"
        else:
            items.append(part)
    return [item.strip() for item in items if item.strip()]


def pick_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the known name that is spelled exactly so, or else the only one that is alike.

    >>> pick_name("algorithm", "ga-", ["GA", "GA-"]), pick_name("algorithm", "de1", ["DE_1"])
    ('GA-', 'DE_1')
    """
    known = list(dict.fromkeys(known))
    for reduced in (str, str.casefold, fold):
        alike = [each for each in known if reduced(each) == reduced(name)]
        if len(alike) > 1:
            options = " or ".join(map(repr, alike))
            raise InputError(f"The {kind} {name!r} could be {options}. Spell it exactly.")
        if alike:
            return alike[0]
    return match_name(kind, name, map(printable, known))


def _first(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
