"""Where a paper disagrees with itself or with its data, found by rule. No run is involved."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ...core.wording import counted, listing
from ...experiments.instances import Instance, Printed
from ...experiments.tables.statistics import is_better
from ..published import Paper, PaperTable

_CLOSER = 3  # how many times better two columns must fit when exchanged
_FALL = 0.97


class Exchange(NamedTuple):
    """Two columns that, at one D, two tables have the other way round."""

    tables: tuple[str, str]
    columns: tuple[str, str]
    dim: int

    def partner(self, cell: Printed) -> str | None:
        """Return the column that a cell may have changed places with."""
        if cell.table in self.tables and cell.instance.dim == self.dim:
            return dict(zip(self.columns, self.columns[::-1], strict=True)).get(cell.algorithm)
        return None


def inconsistencies(paper: Paper) -> dict[str, list[str]]:
    """Return each kind of inconsistency that is found, with its cases. No case has two kinds."""
    rules = {
        "exchanged columns": _exchanged,
        "different results for one experiment": _repeats,
        "a row that breaks its table's trend": _odd_rows,
        "totals that do not add up": _footers,
        "signs that contradict their means": _wrong_signs,
        "signs defined the wrong way round": _convention,
        "wrong sizes of data sets": _data_sizes,
    }
    found = {kind: list(rule(paper)) for kind, rule in rules.items()}
    return {kind: cases for kind, cases in found.items() if cases}


def exchanges(paper: Paper) -> list[Exchange]:
    """Find the columns that fit another table's far better when they change places."""
    found = []
    for first, second in combinations(paper.tables.values(), 2):
        shared = sorted(set(first.algorithms) & set(second.algorithms))
        for dim, rows in _matching_rows(first, second).items():
            misfit = {
                (a, b): sum(
                    abs(math.log(first.cells[i, a].mean / second.cells[j, b].mean)) for i, j in rows
                )
                for a in shared
                for b in shared
            }
            found += [
                Exchange((first.name, second.name), (a, b), dim)
                for a, b in combinations(shared, 2)
                if _CLOSER * (misfit[a, b] + misfit[b, a]) < misfit[a, a] + misfit[b, b]
            ]
    return found


def _matching_rows(
    first: PaperTable, second: PaperTable
) -> dict[int, list[tuple[Instance, Instance]]]:
    """Pair rows of one problem and D, with the nearest np, by D."""
    pairs = defaultdict(list)
    for row in first.instances if first.metric == second.metric else ():
        alike = [i for i in second.instances if (i.problem, i.dim) == (row.problem, row.dim)]
        if alike:
            pairs[row.dim].append((row, min(alike, key=lambda i: abs(i.sets - row.sets))))
    return pairs


def _exchanged(paper: Paper) -> Iterator[str]:
    found: dict[tuple[str, str], dict[tuple[str, str], list[int]]] = defaultdict(dict)
    for tables, columns, dim in exchanges(paper):
        found[columns].setdefault(tables, []).append(dim)
    for columns, places in found.items():
        where = ", and ".join(
            f"between Tables {listing(tables)} at D = {listing(dims)}"
            for tables, dims in places.items()
        )
        yield (
            f"{listing(columns)} change places {where}: the columns fit over {_CLOSER} times "
            "better the other way round."
        )


def _repeats(paper: Paper) -> Iterator[str]:
    """Compare the cells of one experiment, but for the appendix's copies and exchanged columns."""
    exchanged = exchanges(paper)
    experiments: dict[object, list[Printed]] = defaultdict(list)
    for table in paper.all_tables.values():
        for cell in table.cells.values():
            cells = experiments[cell.metric, cell.instance, cell.algorithm]
            if table.name in paper.tables or all(_differ(cell, other) for other in cells):
                cells.append(cell)
    found = defaultdict(list)
    for a, b in (pair for cells in experiments.values() for pair in combinations(cells, 2)):
        if _differ(a, b) and not any(e.partner(a) and e.partner(b) for e in exchanged):
            what = "means, with identical deviations," if a.std == b.std else "results"
            found[what, a.algorithm].append((a, b))
    for (what, algorithm), pairs in found.items():
        tables = listing(sorted(cell.table for pair in pairs for cell in pair))
        a, b = pairs[0]
        yield (
            f"Tables {tables} give different {what} for {algorithm} in "
            f"{counted(len({a.instance for a, _ in pairs}), 'experiment')}. On {a.instance}, "
            f"Table {a.table} has {a.mean:g} ({a.std:g}) and Table {b.table} has {b.mean:g} "
            f"({b.std:g})."
        )


def _differ(a: Printed, b: Printed) -> bool:
    return (a.mean, a.std) != (b.mean, b.std)


def _odd_rows(paper: Paper) -> Iterator[str]:
    """More Pareto sets are harder to cover, so find rows that fall in most columns as np grows."""
    for table in paper.tables.values():
        previous: dict[tuple[str, int], Instance] = {}
        for row in sorted(table.instances):
            before = previous.get((row.problem, row.dim), row)
            previous[row.problem, row.dim] = row
            fallen = sum(
                table.cells[row, a].mean < _FALL * table.cells[before, a].mean
                for a in table.algorithms
            )
            if 2 * fallen > len(table.algorithms):
                yield (
                    f"Table {table.name}'s row for {row} is over {1 - _FALL:.0%} better than that "
                    f"for np = {before.sets} in {fallen} of {len(table.algorithms)} columns, "
                    "although more Pareto sets are harder to cover."
                )


def _footers(paper: Paper) -> Iterator[str]:
    for name, printed in paper.footers.items():
        table = paper.all_tables[name]
        columns = [[table.cells[i, a].sign for i in table.instances] for a in table.algorithms[:-1]]
        totals = ["/".join(str(signs.count(sign)) for sign in "+-=") for signs in columns]
        if totals != list(printed):
            yield (
                f"Table {name}'s footer reads {', '.join(printed)}, and its own signs count to "
                f"{', '.join(totals)}."
            )


def _signed(paper: Paper) -> Iterator[tuple[Printed, Printed, bool]]:
    """Yield each cell with + or -, its control, and whether + means that the cell is better."""
    for table in paper.all_tables.values():
        for cell in (cell for cell in table.cells.values() if cell.sign in ("+", "-")):
            control = table.cells[cell.instance, table.algorithms[-1]]
            better = is_better(cell.metric, cell.mean, control.mean)
            yield cell, control, (cell.sign == "+") == better


def _wrong_signs(paper: Paper) -> Iterator[str]:
    for cell, control, agrees in _signed(paper):
        if not agrees:
            yield (
                f"Table {cell.table} marks {cell.algorithm} on {cell.instance} with {cell.sign}, "
                f"although its mean is {cell.mean:g} against {control.algorithm}'s "
                f"{control.mean:g}."
            )


def _convention(paper: Paper) -> Iterator[str]:
    agreements = [agrees for _, _, agrees in _signed(replace(paper, appendix={}))]
    if paper.plus_favours_method and 2 * sum(agreements) > len(agreements):
        yield (
            f"The text says that + means {paper.method} is better. In {sum(agreements)} of the "
            f"{len(agreements)} cells with + or -, it means the opposite, as in PlatEMO."
        )


def _data_sizes(paper: Paper) -> Iterator[str]:
    for name, ((size, second), measured) in paper.data_sizes.items():
        if size == measured[0] and second in measured[1:]:
            continue
        if len(measured) == 2:
            yield (
                f"Table 6 gives {name} {size:,} nodes and {second:,} edges. The network has "
                f"{measured[0]:,} and {measured[1]:,}."
            )
        else:
            yield (
                f"Table 6 gives {name} {size:,} samples and the figure {second} for features and "
                f"classes. The data has {measured[0]:,} samples, {measured[1]} features and "
                f"{measured[2]} classes."
            )
