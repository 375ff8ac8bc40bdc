"""Names that users give: listing them, finding them, and showing them safely."""

import re
from collections.abc import Iterable

from .errors import InputError, fold, match_name

_JOINERS = "\u200c\u200d"  # unprintable, but part of words in some scripts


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
