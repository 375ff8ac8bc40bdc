"""What the six Algorithms share.

Each Algorithm is a class that inherits the Algorithms which it calls, and whose methods are the
paper's steps. `readings.py` overrides the steps that can be read in another way.
"""

from ...core.arrays import Floats, Words
from ...core.run import Run
from ...core.variation import Offspring
from .settings import Settings

#: The children's real vectors and masks: OffDec and OffMask.
Children = tuple[Offspring | Floats, Words]


class Search:
    """One run of MASR-MMEA."""

    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.space, self.stream = run, run.space, run.stream
        self.settings = settings
        self.acc = settings.acc

    @property
    def iter(self) -> float:
        """Iter = FE / MaxFE (Equation 6)."""
        return self.run.progress
