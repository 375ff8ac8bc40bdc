"""What a run had reached at points of its budget, for scores and plots that are chosen later."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...files.writing import replacing

FORMAT = 1
_SCORE = "score_"


class DamagedTrace(ValueError):
    """A trace's file cannot be read."""


@dataclass
class Trace:
    """The feasible non-dominated objectives, and some metrics, after so many evaluations.

    All objectives are minimised. The last entry is the run's end. A metric is NaN where it did
    not apply.
    """

    evaluations: list[int] = field(default_factory=list)
    fronts: list[Floats] = field(default_factory=list)
    scores: Mapping[str, list[float]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        """Write it, with the metrics that an earlier trace of the same run has."""
        scores = self.scores
        with contextlib.suppress(DamagedTrace):
            if (earlier := Trace.load(path)) and earlier.evaluations == self.evaluations:
                scores = {**earlier.scores, **scores}
        with replacing(path) as file:
            np.savez_compressed(
                file,
                format=FORMAT,
                evaluations=self.evaluations,
                sizes=[len(front) for front in self.fronts],
                objs=np.concatenate(self.fronts),
                **{_SCORE + name: values for name, values in scores.items()},  # type: ignore[arg-type]
            )

    @classmethod
    def load(cls, path: Path) -> "Trace | None":
        """Read it, if it is there."""
        try:
            with path.open("rb") as file, np.load(file) as saved:
                arrays = dict(saved)
            if arrays["format"] <= FORMAT:
                return cls._of(arrays)
        except FileNotFoundError:
            return None
        except Exception as error:  # zip, zlib and NumPy fail in many ways on a damaged file
            cause = f"{type(error).__name__}: {error!s:.80}"
            raise DamagedTrace(f"Going on without the damaged trace {path} ({cause}).") from error
        raise InputError(f"{path} has format {arrays['format']}, so upgrade masr-repro.")

    @classmethod
    def _of(cls, arrays: dict[str, Any]) -> "Trace":
        evaluations, sizes, objs = arrays["evaluations"].tolist(), arrays["sizes"], arrays["objs"]
        scores = {k.removeprefix(_SCORE): v.tolist() for k, v in arrays.items() if _SCORE in k}
        lengths = {len(each) for each in (evaluations, sizes, *scores.values())}
        if len(lengths) > 1 or not evaluations or objs.ndim != 2 or sizes.sum() != len(objs):
            raise ValueError("its arrays do not fit together")
        return cls(evaluations, np.split(objs, sizes.cumsum()[:-1]), scores)
