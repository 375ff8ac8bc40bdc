"""Reading a labelled data set: a table, an ARFF, LIBSVM or .mat file, or arrays."""

import io
import re
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.wording import mention
from .headers import below_header, has_labels_in_a_row, heads_samples, transposed
from .matlab import is_mat_file, matlab_variables
from .reading import DataSummary, InputFile, Options, checked
from .sample_tables import from_table
from .samples import Needs, Samples, from_arrays
from .text import Record, content, number, records, require_one_decimal_mark

_CLASSES = Needs()
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)


def as_labelled(
    data: Any, labels: Any, options: Options, needs: Needs = _CLASSES, groups: Any = None
) -> tuple[Samples, DataSummary | None]:
    """Return the samples in a file or in arrays, and what was read from a file."""
    if not isinstance(data, str | PathLike):
        checked(options, has_file=False)
        return from_arrays(data, labels, groups, needs), None
    for name, column in (("labels", labels), ("groups", groups)):
        if column is not None and not isinstance(column, str | int | np.integer):
            raise InputError(f"With a file, `{name}` is the heading or the number of their column.")
    source = InputFile(data, options if labels is None else options | {"label": str(labels)})
    if groups is not None:
        source.options["groups"] = str(groups)
    kind = source.named_format(_READERS) or _recognised(source)
    samples = _READERS[kind](source, needs)
    count, features = samples.features.shape
    sizes = {"samples": count, "features": features, "classes": samples.classes}
    notes = tuple(source.notes)
    return samples, DataSummary(str(data), kind, **sizes, label=samples.label, notes=notes)


def _recognised(source: InputFile) -> str:
    if is_mat_file(source):
        return "mat"
    lines = [line for _, line in content(source.lines[:1000])[:50]]
    if any(re.match(r"(?i)\s*@(relation|attribute)\s", line) for line in lines):
        return "arff"
    # A sample whose features are all 0 is a label alone, and tells nothing.
    lines = [line for line in lines if not re.fullmatch(r"\s*[-+.\d]+\s*", line)]
    pairs = sum(
        bool(re.match(r"\s*[-+.,\deE]+\s+(qid|\d+):[^\s:;]+(\s|$)", line)) for line in lines
    )
    return "libsvm" if 2 * pairs > len(lines) else "csv"


def _csv(source: InputFile, needs: Needs) -> Samples:
    is_header = partial(heads_samples, source)
    rows = records(source.path, source.lines, tell=source.warn, is_header=is_header)
    rows = [Record(line, list(map(_unquoted, cells))) for line, cells in rows]
    named = source.named_format(_READERS)
    if named == "transposed" or (not named and has_labels_in_a_row(source, rows)):
        rows = transposed(source, rows)
    return from_table(source, needs, *below_header(source, rows))


def _arff(source: InputFile, needs: Needs) -> Samples:
    """SciPy reads the declarations. It cannot read sparse rows, strings or accents, so we do."""
    from scipy.io import arff

    source.takes("label", "groups", "columns", "ignore", "drop_incomplete", "match_case")
    lines = [(n, line.strip()) for n, line in enumerate(source.lines, 1)]
    lines = [(n, line) for n, line in lines if line and not line.startswith("%")]
    start = next((k for k, (_, line) in enumerate(lines) if line.lower().startswith("@data")), 0)
    declared = [found for _, line in lines[:start] if (found := _ATTRIBUTE.match(line))]
    if not declared or not lines[start + 1 :]:
        raise source.error("needs @attribute lines, then @data, and then the samples.")
    kinds = [re.sub(r"(?i)^(string|date).*", "numeric", found[2]) for found in declared]
    head = "".join(f"@attribute a{k} {kind}\n" for k, kind in enumerate(kinds))
    try:
        meta = arff.loadarff(io.StringIO(f"@relation data\n{head}@data\n"))[1]
        values = [meta[name][1] for name in meta.names()]
    except Exception as error:  # it fails in many ways on a damaged file
        raise source.error(f"is not valid ARFF: {str(error)!r:.200}.") from None
    defaults = [_unquoted(each[0].strip()) if each else "0" for each in values]
    source.require_memory(f"{len(defaults):,} attributes", 50.0 * len(lines) * len(defaults))
    rows = [Record(n, _arff_cells(source, n, line, defaults)) for n, line in lines[start + 1 :]]
    header = [_unquoted(found[1]) for found in declared]
    nominal = {
        heading: [_unquoted(each.strip()) for each in categories]
        for heading, categories in zip(header, values, strict=True)
        if categories
    }
    return from_table(source, needs, header, rows, nominal)


def _arff_cells(source: InputFile, line: int, text: str, defaults: list[str]) -> list[str]:
    if not text.startswith("{"):
        text = re.sub(rf"({_QUOTED})|%.*|,\s*\{{[^{{}}]*\}}$", r"\1", text)  # a remark or a weight
        part = r"[^,\s][^,]*" if "," in text else r"\S+"
        cells = re.findall(rf"\s*({_QUOTED}|{part})", text)
        return [_unquoted(cell.strip()) for cell in cells]
    cells = defaults.copy()
    for entry in re.findall(rf"(?:{_QUOTED}|[^,])+", re.sub(r"^\{|\}[^'\"]*$", "", text).strip()):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s+(.*\S)\s*", entry)
        if not found or int(found[1]) >= len(cells):
            raise source.error(f"{entry!r:.60} is not an attribute's number and value.", line)
        cells[int(found[1])] = _unquoted(found[2])
    return cells


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell


def _libsvm(source: InputFile, needs: Needs) -> Samples:
    from sklearn.datasets import load_svmlight_file

    if "groups" in source.options:
        raise source.error("is a LIBSVM file, which has no column of groups. Save it as a table.")
    source.takes("columns", "ignore")
    lines = [(n, text.partition("#")[0].strip()) for n, text in content(source.lines)]
    for line, text in lines:
        label, *pairs = text.split() or [""]
        if None in map(number, (label, *(pair.partition(":")[2] for pair in pairs))):
            raise source.error("expected `label index:value ...`, in numbers.", line)
    cells = ((line, cell) for line, text in lines for cell in re.split(r"[\s:]+", text))
    require_one_decimal_mark(source.path, cells)
    clean = "\n".join(text for _, text in lines).replace(",", ".")
    try:
        features, labels = load_svmlight_file(io.BytesIO(clean.encode()))
    except (ValueError, OverflowError) as error:
        raise source.error(f"is not a valid LIBSVM file: {error}") from None
    count, width = features.shape
    source.require_memory(f"{width:,} features", (32.0 * count + 400) * width)
    first = 0 if re.search(r"\s0+:", clean) else 1
    indices = [str(first + k) for k in range(width)]
    columns = _kept_features(source, indices)
    names = [f"feature {indices[k]}" for k in columns]
    return Samples.of(features.toarray()[:, columns], labels, names, needs.task)


def _mat(source: InputFile, needs: Needs) -> Samples:
    """Read the variables X and Y, as scikit-feature's files have them."""
    source.takes("columns", "ignore", "drop_incomplete", "label", "groups")
    variables = matlab_variables(source)
    named = {option: source.wanted(option) for option in ("label", "groups")}
    spelt = {name.casefold(): name for name in variables} | {name: name for name in variables}
    wanted = ["X", *(named["label"] or ["Y"]), *named["groups"]]
    found = [spelt.get(name) or spelt.get(name.casefold()) for name in wanted]
    if None in found:
        raise source.error(
            f"has no variable {wanted[found.index(None)]}, but {mention('variable', variables)}. "
            "Save the features as X and the labels as Y, or name the labels with --label."
        )
    features, labels, *groups = (variables[str(name)] for name in found)
    if features.ndim != 2 or features.dtype.kind not in "iufb":
        raise source.error(f"must have a matrix of real numbers in {found[0]}.")
    labels, *groups = (each.squeeze() for each in (labels, *groups))
    if features.shape[0] != labels.size == features.shape[1]:
        features = features.T
        source.notes.append(f"The samples are in the columns of {found[0]}.")
    columns = _kept_features(source, [str(k + 1) for k in range(features.shape[1])])
    features, rows = features[:, columns], np.arange(len(features))
    if source.options.get("drop_incomplete") and labels.shape == rows.shape:
        gaps = np.isnan(features).any(axis=1) | (labels != labels)
        if gaps.any():
            source.notes.append(f"Left out as incomplete: {mention('sample', rows[gaps] + 1)}.")
        features, labels, rows, *groups = (a[~gaps] for a in (features, labels, rows, *groups))
    try:
        samples = from_arrays(features, labels, groups[0] if groups else None, needs)
    except InputError as error:
        raise source.error(f"cannot be used. Counting from 0: {error}") from None
    source.notes.append(f"The features are in {found[0]}, and the labels in {found[1]}.")
    names = [f"feature {k + 1}" for k in columns]
    places = (rows + 1).tolist()
    return samples._replace(feature_names=names, origins=list(enumerate(names)), places=places)


def _kept_features(source: InputFile, indices: list[str]) -> list[int]:
    """Return the features that the options leave, in a format that knows them by number alone."""
    ignored = source.columns("ignore", indices, len(indices))
    kept = source.columns("columns", indices, len(indices)) or range(len(indices))
    if not (columns := [k for k in kept if k not in ignored]):
        raise source.error("has no feature left.")
    if left := sorted(set(range(len(indices))) - set(columns)):
        source.notes.append(f"Left out as asked: {mention('feature', (indices[k] for k in left))}.")
    return columns


_READERS = {"csv": _csv, "transposed": _csv, "arff": _arff, "libsvm": _libsvm, "mat": _mat}
