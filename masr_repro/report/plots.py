"""What all figures share."""

from pathlib import Path

from matplotlib.figure import Figure

from ..files.writing import replacing
from ..optimize.picture import set_colour as set_colour


def save(figure: Figure, path: Path) -> Path:
    """Write a figure in the format that its name ends in."""
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=100)
    return path
