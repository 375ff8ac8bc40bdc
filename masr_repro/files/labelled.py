"""Reading a labelled data set: a table, an ARFF, LIBSVM or .mat file, or arrays."""

import io
import re
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from ..core.errors import InputError
from .input_file import SINGLE_COLUMNS, DataSummary, InputFile, Options, given_options
from .matlab import is_mat_file, read_mat
from .sample_tables import from_table
from .samples import Needs, Samples, from_arrays
from .tables import below_header, has_labels_in_a_row, heads_samples, transposed
from .text import Record, content, number, records, require_one_decimal_mark, within_memory

_CLASSES = Needs()
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)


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
    if is_mat_file(file):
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


_READERS = {"csv": _csv, "transposed": _csv, "arff": _arff, "libsvm": _libsvm, "mat": read_mat}
