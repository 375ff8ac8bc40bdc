"""The arrays in a user's .mat file."""

import io
from typing import Any

import numpy as np

from .reading import InputFile
from .text import require_readable


def is_mat_file(source: InputFile) -> bool:
    """Tell a binary .mat file of MATLAB 5 or later from text that starts with the same word."""
    start = require_readable(source.path)[:128]
    return start.startswith(b"MATLAB ") and start[126:] in (b"IM", b"MI")


def matlab_variables(source: InputFile) -> dict[str, Any]:
    """Return the variables as dense arrays. A cell array of words becomes an array of words."""
    from scipy.io import loadmat

    try:
        variables = loadmat(io.BytesIO(require_readable(source.path)))
    except NotImplementedError:
        raise source.error("is in MATLAB's format 7.3. Save it with save(..., '-v7').") from None
    except Exception as error:  # it fails in many ways on a damaged file
        raise source.error(f"is not a valid .mat file: {str(error)!r:.200}.") from None
    arrays = {}
    for name, value in variables.items():
        if hasattr(value, "toarray"):
            source.require_memory(f"the matrix {name}", 32.0 * value.shape[0] * value.shape[1])
            arrays[name] = value.toarray()
        elif isinstance(value, np.ndarray) and value.dtype == object:
            cells = [np.ravel(cell) for cell in value.flat]
            single = [cell[0] if len(cell) == 1 else None for cell in cells]
            arrays[name] = np.array(single, object).reshape(value.shape)
        elif isinstance(value, np.ndarray):
            arrays[name] = value
    return arrays
