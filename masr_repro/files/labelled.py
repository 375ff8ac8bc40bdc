"""Reading a labelled data set: a table, an ARFF, LIBSVM or .mat file, or arrays."""

import io
import math
import re
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.wording import mention
from .input_file import SINGLE_COLUMNS, DataSummary, InputFile, Options, given_options
from .sample_tables import from_table, label_file, matched_labels
from .samples import Needs, Samples, from_arrays
from .tables import LABEL_NAMES, below_header, has_labels_in_a_row, heads_samples, transposed
from .text import (
    Record,
    content,
    number,
    records,
    require_one_decimal_mark,
    require_readable,
    within_memory,
)

_CLASSES = Needs()
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
#: The variables of a .mat file.
_Arrays = dict[str, Any]
_MOST_TYPE_CODE = 4052  # the first four bytes of version 4


def as_labelled(
    data: Any,
    labels: Any,
    options: Options,
    needs: Needs = _CLASSES,
    groups: Any = None,
    sample_weight: Any = None,
) -> tuple[Samples, DataSummary | None]:
    """Return the samples in a file or in arrays, and a summary of any file."""
    if not isinstance(data, str | PathLike):
        given_options(options, has_file=False)
        return from_arrays(data, labels, needs, groups, sample_weight), None
    file = InputFile(data, options)
    for name, column in (("labels", labels), ("groups", groups), ("sample_weight", sample_weight)):
        option = "label" if name == "labels" else name
        if isinstance(column, str | int | np.integer):
            file.options[option] = str(column)
        elif isinstance(column, PathLike) and name == "labels":
            file.options[option] = column
        elif column is not None:
            raise InputError(f"With a file, `{name}` is the heading or the number of their column.")
    with within_memory(data):
        kind = file.named_format(_READERS) or _recognised(file)
        samples = _READERS[kind](file, needs)
    count, width = samples.features.shape
    summary = DataSummary(
        str(data),
        kind,
        samples=count,
        features=width,
        classes=samples.classes,
        label=samples.label,
        notes=tuple(file.notes),
    )
    return samples, summary


def _recognised(file: InputFile) -> str:
    if _is_mat_file(file):
        return "mat"
    lines = [line for _, line in content(file.lines[:1000])[:50]]
    if any(re.match(r"(?i)\s*@(relation|attribute)\s", line) for line in lines):
        return "arff"
    # A sample whose features are all 0 is a label alone, and tells nothing.
    lines = [line for line in lines if not re.fullmatch(r"\s*[-+.\d]+\s*", line)]
    pairs = sum(
        bool(re.match(r"\s*[-+.,\deE]+\s+(qid|\d+):[^\s:;]+(\s|$)", line)) for line in lines
    )
    return "libsvm" if 2 * pairs > len(lines) else "csv"


def _csv(file: InputFile, needs: Needs) -> Samples:
    is_header = partial(heads_samples, file)
    rows = records(file.path, file.lines, tell=file.warn, is_header=is_header)
    for row in rows:
        row.cells[:] = map(_unquoted, row.cells)
    named = file.named_format(_READERS)
    if named == "transposed" or (not named and has_labels_in_a_row(file, rows)):
        rows = transposed(file, rows)
    return from_table(file, needs, *below_header(file, rows))


def _arff(file: InputFile, needs: Needs) -> Samples:
    """Read ARFF. SciPy reads only the declarations: it fails on sparse rows and on strings."""
    from scipy.io import arff

    file.warn_of_options_but(*SINGLE_COLUMNS, "columns", "ignore", "drop_incomplete", "match_case")
    lines = [(n, line.strip()) for n, line in enumerate(file.lines, 1)]
    lines = [(n, line) for n, line in lines if line and not line.startswith("%")]
    start = next((k for k, (_, line) in enumerate(lines) if line.lower().startswith("@data")), 0)
    matches = (_ATTRIBUTE.match(line) for _, line in lines[:start])
    declared = [found for found in matches if found]
    if not declared or not lines[start + 1 :]:
        raise file.error("needs @attribute lines, then @data, and then the samples.")
    kinds = [re.sub(r"(?i)^(string|date).*", "numeric", found[2]) for found in declared]
    head = "".join(f"@attribute a{k} {kind}\n" for k, kind in enumerate(kinds))
    try:
        meta = arff.loadarff(io.StringIO(f"@relation data\n{head}@data\n"))[1]
        values = [meta[name][1] for name in meta.names()]
    except Exception as error:  # it fails in many ways on a damaged file
        raise file.error(f"is not valid ARFF: {str(error)!r:.200}.") from None
    defaults = [_unquoted(each[0].strip()) if each else "0" for each in values]
    file.require_memory(f"{len(defaults):,} attributes", 50.0 * len(lines) * len(defaults))
    rows = [Record(n, _arff_cells(file, n, line, defaults)) for n, line in lines[start + 1 :]]
    header = [_unquoted(found[1]) for found in declared]
    nominal = {
        heading: [_unquoted(each.strip()) for each in categories]
        for heading, categories in zip(header, values, strict=True)
        if categories
    }
    return from_table(file, needs, header, rows, nominal)


def _arff_cells(file: InputFile, line: int, text: str, defaults: list[str]) -> list[str]:
    if not text.startswith("{"):
        text = re.sub(rf"({_QUOTED})|%.*|,\s*\{{[^{{}}]*\}}$", r"\1", text)  # a remark or a weight
        part = r"[^,\s][^,]*" if "," in text else r"\S+"
        cells = re.findall(rf"\s*({_QUOTED}|{part})", text)
        return [_unquoted(cell.strip()) for cell in cells]
    cells = defaults.copy()
    for entry in re.findall(rf"(?:{_QUOTED}|[^,])+", re.sub(r"^\{|\}[^'\"]*$", "", text).strip()):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s+(.*\S)\s*", entry)
        if not found or int(found[1]) >= len(cells):
            raise file.error(f"{entry!r:.60} is not an attribute's number and value.", line)
        cells[int(found[1])] = _unquoted(found[2])
    return cells


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell


def _libsvm(file: InputFile, needs: Needs) -> Samples:
    from sklearn.datasets import load_svmlight_file

    if file.options.keys() & {"groups", "sample_weight"}:
        raise file.error(
            "is a LIBSVM file, which has no column of groups or weights. Save it as a table."
        )
    file.warn_of_options_but("columns", "ignore")
    lines = [(n, text.partition("#")[0].strip()) for n, text in content(file.lines)]
    for line, text in lines:
        label, *pairs = text.split() or [""]
        if None in map(number, (label, *(pair.partition(":")[2] for pair in pairs))):
            raise file.error("expected `label index:value ...`, in numbers.", line)
    cells = ((line, cell) for line, text in lines for cell in re.split(r"[\s:]+", text))
    require_one_decimal_mark(file.path, cells)
    clean = "\n".join(text for _, text in lines).replace(",", ".")
    try:
        features, labels = load_svmlight_file(io.BytesIO(clean.encode()))
    except (ValueError, OverflowError) as error:
        raise file.error(f"is not a valid LIBSVM file: {error}") from None
    count, width = features.shape
    file.require_memory(f"{width:,} features", (32.0 * count + 400) * width)
    first = 0 if re.search(r"\s0+:", clean) else 1
    indices = [str(first + k) for k in range(width)]
    columns = file.kept_features(indices)
    names = [f"feature {indices[k]}" for k in columns]
    return Samples.of(features.toarray()[:, columns], labels, names, needs.task)


def _is_mat_file(file: InputFile) -> bool:
    """Tell a binary .mat file from text. Version 4 has no signature, so its name counts too."""
    start = require_readable(file.path)[:128]
    if start.startswith(b"MATLAB "):
        return start[126:] in (b"IM", b"MI")
    type_code = min(int.from_bytes(start[:4], "little"), int.from_bytes(start[:4], "big"))
    return file.ending == ".mat" and len(start) > 20 and type_code <= _MOST_TYPE_CODE


def _mat(file: InputFile, needs: Needs) -> Samples:
    """Read a matrix of features and a vector of labels, such as scikit-feature's X and Y."""
    file.warn_of_options_but(
        "columns", "ignore", "drop_incomplete", "label", "groups", "sample_weight"
    )
    arrays = _mat_arrays(file)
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


def _mat_arrays(file: InputFile) -> _Arrays:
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


_READERS = {"csv": _csv, "transposed": _csv, "arff": _arff, "libsvm": _libsvm, "mat": _mat}
