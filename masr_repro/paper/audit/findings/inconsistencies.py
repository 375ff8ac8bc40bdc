"""Where the paper disagrees with itself or with its data."""

from ....core.wording import counted, listing
from ....experiments.tables.document import Basis, Block, Finding
from ..evidence import Evidence
from ..inconsistencies import inconsistencies

_NAMED = 3


def finding(evidence: Evidence) -> Finding | None:
    """List the inconsistencies by kind. A kind counts once, however many cases it has."""
    if not (kinds := inconsistencies(evidence.paper)):
        return None
    headline = (
        f"The paper disagrees with itself or its data in {counted(len(kinds), 'way')}"
        f"{'. Among them are' if len(kinds) > _NAMED else ':'} {listing(list(kinds)[:_NAMED])}."
    )
    blocks: list[Block] = []
    for number, (kind, cases) in enumerate(kinds.items(), 1):
        blocks += [f"**{number}. {kind.capitalize()}**", cases]
    return Finding("Inconsistencies", Basis.PAPER, headline, blocks)
