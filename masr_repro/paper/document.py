"""What a finding is made of. Markdown, HTML and the terminal all show this same data."""

import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.layout import Table as Table
from ..experiments.tables.render import markdown, markdown_text
from ..files.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Basis(StrEnum):
    """What a finding rests on."""

    PAPER = "the paper and its benchmark alone"
    RUNS = "our runs"
    READING = "our reading of MASR-MMEA"


@dataclass(frozen=True)
class Picture:
    """A figure, which is written to `figures/<name>.png`. `caption` says what it shows.

    A narrow screen stacks the `panels` of a figure that is a row of that many squares.
    """

    name: str
    caption: str
    draw: "Callable[[], Figure]"
    panels: int = 1

    @cached_property
    def png(self) -> bytes:
        """The figure, drawn once for all formats."""
        file = io.BytesIO()
        self.draw().savefig(file, format="png", dpi=130, metadata={"Software": None})
        return file.getvalue()

    def write(self, out: Path) -> None:
        """Write it where the Markdown pages in `out` look for it."""
        with replacing(out / "figures" / f"{self.name}.png") as file:
            file.write(self.png)


#: A string is a paragraph of Markdown, and a list of them has bullets.
Block = str | list[str] | Table | Picture


@dataclass(frozen=True)
class Finding:
    """A headline of plain text that stands alone, and a section that shows its evidence."""

    title: str
    basis: Basis
    headline: str
    blocks: Sequence[Block]

    @property
    def pictures(self) -> list[Picture]:
        """The pictures among its blocks."""
        return [block for block in self.blocks if isinstance(block, Picture)]


def markdown_page(blocks: Iterable[Block]) -> str:
    """Return blocks as Markdown."""
    return "\n\n".join(map(_markdown, blocks)) + "\n"


def _markdown(block: Block) -> str:
    match block:
        case Table():
            return markdown(block)
        case Picture(name, caption):
            return f"![{markdown_text(caption)}](figures/{name}.png)\n\n*{markdown_text(caption)}*"
        case list():
            return "\n".join(f"- {item}" for item in block)
    return block


def without_links(text: str) -> str:
    """Spell out links to the project's files, for a reader who may not have them at hand.

    >>> without_links("See [the method](../docs/method.md).")
    'See the method (`docs/method.md`).'
    """
    return re.sub(r"\[([^]]+)\]\((?:\.\./)*([^):]+)\)", r"\1 (`\2`)", text)


def figure(value: float) -> str:
    """Show a number to three digits."""
    return "no runs" if math.isnan(value) else f"{value:.3g}"


def share(passed: Iterable[bool], noun: str = "") -> str:
    """Say how many of some cases pass.

    >>> share([True, True, False]), share([True, False], "cells"), share([])
    ('2 of 3 (67%)', '1 of 2 cells (50%)', 'none run')
    """
    cases = list(passed)
    if not cases:
        return "none run"
    return f"{sum(cases)} of {len(cases)} {noun}".strip() + f" ({sum(cases) / len(cases):.0%})"


def span(counts: Iterable[int]) -> str:
    """Give the range of some counts.

    >>> span([3, 30, 5]), span([3, 3])
    ('3 to 30', '3')
    """
    ordered = sorted(counts)
    return " to ".join(dict.fromkeys(map(str, ordered[:1] + ordered[-1:])))
