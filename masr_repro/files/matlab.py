"""A labelled data set in a .mat file: its arrays, and which of them is what."""

import io
import math
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.wording import mention
from .input_file import InputFile
from .label_files import label_file, matched_labels
from .samples import Needs, Samples, from_arrays
from .tables import LABEL_NAMES
from .text import require_readable

_Arrays = dict[str, Any]
_MOST_TYPE_CODE = 4052  # the first four bytes of version 4


def is_mat_file(file: InputFile) -> bool:
    """Tell a binary .mat file from text. Version 4 has no signature, so its name counts too."""
    start = require_readable(file.path)[:128]
    if start.startswith(b"MATLAB "):
        return start[126:] in (b"IM", b"MI")
    type_code = min(int.from_bytes(start[:4], "little"), int.from_bytes(start[:4], "big"))
    return file.ending == ".mat" and len(start) > 20 and type_code <= _MOST_TYPE_CODE


def read_mat(file: InputFile, needs: Needs) -> Samples:
    """Read a matrix of features and a vector of labels, such as scikit-feature's X and Y."""
    file.warn_of_options_but(
        "columns", "ignore", "drop_incomplete", "label", "groups", "sample_weight"
    )
    arrays = _arrays(file)
    vectors = {
        option: _variable(file, arrays, file.options[option])
        for option in ("groups", "sample_weight")
        if option in file.options
    }
    free = {name: array for name, array in arrays.items() if name not in vectors.values()}
    matrix = _matrix_name(file, free)
    features = free.pop(matrix)
    if features.ndim != 2 or features.dtype.kind not in "iufb":
        raise file.error(f"must have a matrix of real numbers in {matrix}.")
    path = label_file(file.options.get("label"), arrays)
    if path:
        labels = np.array(matched_labels(file, path, len(features))[0].values(file))
        roles = f"The features are in {matrix}."
    else:
        vector = _labels_name(file, free, features.shape)
        labels = arrays[vector].squeeze()
        roles = f"The features are in {matrix}, and the labels in {vector}."
    if features.shape[0] != labels.size == features.shape[1]:
        features = features.T
        file.notes.append(f"The samples are in the columns of {matrix}.")
    columns = file.kept_features([str(k + 1) for k in range(features.shape[1])])
    features = features[:, columns]
    rows = _complete_rows(file, features, labels)
    given = {option: arrays[name].squeeze() for option, name in vectors.items()}
    if len(rows) < len(features):
        given = {k: v[rows] if v.shape == labels.shape else v for k, v in given.items()}
        features, labels = features[rows], labels[rows]
    try:
        samples = from_arrays(
            features, labels, needs, given.get("groups"), given.get("sample_weight")
        )
    except InputError as error:
        raise file.error(f"cannot be used. Counting from 0: {error}") from None
    file.notes.append(roles)
    names = [f"feature {k + 1}" for k in columns]
    places = (rows + 1).tolist()
    return samples._replace(feature_names=names, origins=list(enumerate(names)), places=places)


def _arrays(file: InputFile) -> _Arrays:
    """Return the variables as dense arrays. A cell array of words becomes an array of words."""
    from scipy.io import loadmat, whosmat

    data = require_readable(file.path)
    try:
        size = sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data)))
        file.require_memory(f"{size:,} numbers", 32.0 * size)
        variables = loadmat(io.BytesIO(data))
    except NotImplementedError:
        raise file.error("is in MATLAB's format 7.3. Save it with save(..., '-v7').") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # it fails in many ways on a damaged file
        raise file.error(f"is not a valid .mat file: {str(error)!r:.200}.") from None
    arrays = {}
    for name, value in variables.items():
        if hasattr(value, "toarray"):
            arrays[name] = value.toarray()
        elif isinstance(value, np.ndarray) and value.dtype == object:
            cells = [np.ravel(cell) for cell in value.flat]
            single = [cell[0] if len(cell) == 1 else None for cell in cells]
            arrays[name] = np.array(single, object).reshape(value.shape)
        elif isinstance(value, np.ndarray) and not name.startswith("__"):
            arrays[name] = value
    return arrays


def _called(arrays: _Arrays, name: str) -> str | None:
    """Return the variable of that name, in that letter case if there is a choice."""
    alike = [each for each in arrays if each.casefold() == name.casefold()]
    return name if name in arrays else next(reversed(alike), None)


def _variable(file: InputFile, arrays: _Arrays, name: object) -> str:
    found = _called(arrays, str(name))
    if not found:
        raise file.error(f"has no variable {name}, but {mention('variable', arrays)}.")
    return found


def _matrix_name(file: InputFile, arrays: _Arrays) -> str:
    """Return the variable that --columns names, or X, or the only matrix of numbers."""
    listed = file.listed("columns")
    if listed and listed[0][:1].isalpha():
        file.options["columns"] = listed[1:]  # any numbers of features follow the name
        return _variable(file, arrays, listed[0])
    matrices = [
        name
        for name, array in arrays.items()
        if array.ndim == 2 and min(array.shape) > 1 and array.dtype.kind in "iufb"
    ]
    found = _called(arrays, "X") or (matrices[0] if len(matrices) == 1 else None)
    if not found:
        raise file.error(
            f"does not say which of its {mention('variable', arrays)} has the features. Name that "
            "with --columns."
        )
    return found


def _labels_name(file: InputFile, arrays: _Arrays, shape: tuple[int, ...]) -> str:
    """Return the variable that --label names, or one such as Y, or the only vector that fits."""
    if "label" in file.options:
        return _variable(file, arrays, file.options["label"])
    for name in ("Y", *LABEL_NAMES, "labels"):
        found = _called(arrays, name)
        if found:
            return found
    vectors = [name for name, array in arrays.items() if array.squeeze().shape == shape[:1]]
    if len(vectors) != 1:
        others = f"which of its {mention('variable', arrays)} has" if arrays else "where to find"
        raise file.error(f"does not say {others} the labels. Name that, or a file, with --label.")
    return vectors[0]


def _complete_rows(file: InputFile, features: Any, labels: Any) -> Any:
    """Return all rows, or with --drop-incomplete those without a missing value."""
    rows = np.arange(len(features))
    if not file.options.get("drop_incomplete") or labels.shape != rows.shape:
        return rows
    unlabelled = np.array([label is None or label != label for label in labels], bool)
    gaps = np.isnan(features).any(axis=1) | unlabelled
    if gaps.any():
        file.notes.append(f"Left out as incomplete: {mention('sample', rows[gaps] + 1)}.")
    return rows[~gaps]
