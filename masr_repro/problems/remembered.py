"""The errors of subsets that have been evaluated, since a search often returns to one."""

from collections.abc import Callable
from hashlib import blake2b

import numpy as np

from ..core.arrays import Bools

_MOST = 200_000  # four times the paper's budget


class RememberedErrors:
    """A cache that is emptied when it is full."""

    def __init__(self) -> None:
        self._errors: dict[bytes, float] = {}

    def of(self, subset: Bools, error: Callable[[Bools], float]) -> float:
        """Return `error(subset)`, which is computed only if it is new."""
        key = blake2b(np.packbits(subset).tobytes(), digest_size=16).digest()
        if key not in self._errors:
            if len(self._errors) >= _MOST:
                self._errors.clear()
            self._errors[key] = error(subset)
        return self._errors[key]
