"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Wholes = NDArray[np.int32]
Bools = NDArray[np.bool_]
Words = NDArray[np.uint64]
