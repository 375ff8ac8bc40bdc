"""Choosing rows and columns of the paper's tables."""

from typing import Any, NamedTuple

from .. import registry
from ..core.errors import InputError, match_name
from ..experiments.arguments import Sizes, listed, name_of, size
from ..experiments.instances import Instance
from .published import PaperTable


class TablePart(NamedTuple):
    """Some columns and rows of one of the paper's tables."""

    paper: PaperTable
    algorithms: list[str]
    instances: list[Instance]


def narrowed(
    papers: list[PaperTable], algorithms: Any, problems: Any, dims: Sizes
) -> list[TablePart]:
    """Apply the filters, and refuse an item that the tables do not have."""
    instances = [instance for paper in papers for instance in paper.instances]
    columns = [algorithm for paper in papers for algorithm in paper.algorithms]
    chosen = listed(algorithms, lambda each: match_name("column", name_of(each), columns))
    names = listed(problems, lambda each: registry.problem_name(name_of(each)))
    sizes = listed(dims, size)
    filters = (names, [i.problem for i in instances]), (sizes, [i.dim for i in instances])
    for asked, present in filters:
        if absent := [item for item in asked or [] if item not in present]:
            known = ", ".join(map(str, dict.fromkeys(present)))
            raise InputError(f"There is no row with {absent[0]}. The rows have {known}.")
    parts = []
    for paper in papers:
        rows = [
            i
            for i in paper.instances
            if i.problem in (names or [i.problem]) and i.dim in (sizes or [i.dim])
        ]
        kept = [algorithm for algorithm in paper.algorithms if algorithm in (chosen or columns)]
        parts += [TablePart(paper, kept, rows)] if rows and kept else []
    if not parts:
        raise InputError("No cell passes all the filters together. Drop one of them.")
    return parts
