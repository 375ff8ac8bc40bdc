"""`masr-repro audit`."""

from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..core.errors import InputError, match_name
from . import options as o

if TYPE_CHECKING:
    from ..paper.audit.evidence import Evidence
    from ..paper.audit.verdicts import Judgement


def audit(
    check: Annotated[bool, Option("--check", help="Fail if a verdict is worse than ours.")] = False,
    algorithms: Annotated[str | None, Option(metavar="A,B", help="Only these columns.")] = None,
    problems: o.Problems = None,
    dims: o.Dims = None,
    finding: Annotated[
        str | None, Option(metavar="NAME", help="Show one finding with its evidence.")
    ] = None,
    store: o.StoreFolder = o.DEFAULT_STORE,
    out: o.OutFolder = o.DEFAULT_OUT,
) -> None:
    """Judge the paper's claims and cells by the stored runs, and write audit.html, .md and .csv.

    With a filter it shows the cells that pass, with their causes. With a filter, --finding or
    --check, it writes nothing.
    """
    from ..core.layout import say
    from ..paper.audit.auditing import audit_paper

    narrow = any(given is not None for given in (algorithms, problems, dims))
    if finding is not None and (check or narrow):
        raise InputError("--finding covers all cells. Use it without --check and the filters.")
    audited = audit_paper(algorithms=algorithms, problems=problems, dims=dims, store=store)
    if check:
        _check(audited.cells)
    elif narrow:
        audited.show()
    elif finding is not None:
        _show_finding(audited.evidence, finding)
    else:
        paths = audited.save(out)
        audited.show()
        say(
            f"Wrote {', '.join(map(str, paths))}, and pictures in {out / 'figures'}. For single "
            "cells, open the first in a browser, or use --algorithms, --problems and --dims."
        )


def _check(cells: "list[Judgement]") -> None:
    from ..paper.audit.cells import regressions, shipped_verdicts

    worse = regressions(cells, shipped_verdicts())
    total = f"{len(worse)} of {len(cells)} verdicts are worse than the shipped ones."
    print(*worse, total, sep="\n")
    raise typer.Exit(1 if worse else 0)


def _show_finding(evidence: "Evidence", given: str) -> None:
    from ..paper.audit.auditing import show_finding
    from ..paper.audit.findings import NAMES, findings_of

    name = match_name("finding", given, NAMES)
    found = findings_of(evidence, [name])
    if found:
        show_finding(found[name])
    else:
        print(f"The stored runs do not support the finding {name}.")
