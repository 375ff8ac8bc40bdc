"""Outside runs as rows of a store: finding them in files and folders, and telling the new ones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

from ...core.errors import InputError, fold
from ..store.rows import Row, metric_of
from .outside import Hints, Notes
from .platemo import platemo_rows
from .score_tables import ScoreTables


def read_runs(paths: list[Path], hints: Hints, notes: Notes) -> list[Row]:
    """Read files, and the .mat files under folders."""
    tables = ScoreTables(hints, notes)
    saved, rows = [], []
    for path in paths:
        if path.is_dir():
            files = filter(Path.is_file, path.rglob("*"))
            for file in sorted(files, key=lambda file: file.parts):  # the same order on Windows
                if any(part.startswith(".") for part in file.relative_to(path).parts):
                    continue
                if file.suffix.lower() == ".mat":
                    saved.append(file)
                else:
                    notes.add("Skipped, as only .mat files are read from a folder", "file", file)
        elif path.suffix.lower() == ".mat":
            saved.append(path)
        else:
            rows += tables.read(path)
    tables.require_nothing_pooled()
    rows += platemo_rows(saved, hints, notes)
    if not any(row.scores or row.failed for row in rows):
        where = ", ".join(map(str, paths))
        raise InputError(
            " ".join(
                [f"There is no run to import, or none with a score, in {where}.", *notes.lines()]
            )
        )
    _note_twins("algorithm", (row.setup.algorithm for row in rows), notes)
    _note_twins("problem", (row.setup.problem.casefold() for row in rows), notes)
    return rows


def _note_twins(kind: str, names: Iterable[str], notes: Notes) -> None:
    """The runs of one algorithm, or on one problem, would be split by a slip in its name."""
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[normalize("NFKC", name).casefold().strip(".")].append(name)
    for alike in spellings.values():
        for name in alike if len(alike) > 1 else ():
            notes.add("Kept apart, though spelled almost alike", kind, repr(name))


def new_rows(rows: list[Row], stored: Iterable[Row]) -> list[Row]:
    """Return the runs that a store lacks or has fewer metrics of. Refuse any contradiction."""

    def key(row: Row) -> tuple[object, ...]:
        setup = row.setup
        settings = setup.settings if setup.origin else ""
        sizes = setup.objectives, setup.dim, setup.sets
        return setup.algorithm, settings, setup.problem.casefold(), sizes, row.seed

    known: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in stored:
        known[key(row)].append(row)
    fresh = {}
    for row in rows:
        alike = known[key(row)]
        k = next((k for k, earlier in enumerate(alike) if _same_run(earlier, row)), len(alike))
        if k == len(alike):
            alike.append(row)
        elif row.scores.keys() - alike[k].scores.keys() or row.failed - alike[k].failed:
            # A metric that now comes with the other direction has been corrected.
            names = {fold(metric_of(key).name) for key in row.scores}
            kept = {
                n: v for n, v in alike[k].scores.items() if fold(metric_of(n).name) not in names
            }
            scores = kept | row.scores
            failed = (alike[k].failed | row.failed).difference(scores)
            merged = replace(alike[k], scores=scores, failed=failed)
            if merged == alike[k]:
                continue
            alike[k] = replace(merged, trace=row.trace, final=row.final)
        else:
            continue
        fresh[key(row), k] = alike[k]
    return list(fresh.values())


def _same_run(earlier: Row, row: Row) -> bool:
    """Tell whether two rows of one number are one run, perhaps once read without N or budget."""
    budgets = [
        (earlier.setup.pop_size, row.setup.pop_size),
        (earlier.setup.max_evaluations, row.setup.max_evaluations),
    ]
    shared = earlier.scores.keys() & row.scores.keys()
    agree = all(earlier.scores[name] == row.scores[name] for name in shared)
    if any(a != b for a, b in budgets):
        telling = bool(shared) or not (earlier.scores or row.scores)
        again = agree and telling and earlier.setup.origin == row.setup.origin
        return again and all(a == b or not (a and b) for a, b in budgets)
    if not agree:
        raise InputError(
            f"Run {row.seed} of {row.setup.algorithm} on {row.setup.problem} from "
            f"{row.setup.origin} differs from that of {earlier.setup.origin or 'the store'}. "
            "Nothing was imported. Renumber the runs, give them another name with --as, or say "
            "which column tells them apart, with --column HEADING=setting."
        )
    return True
