"""`audit.md`."""

import re
from collections.abc import Iterable

from ...core.wording import capital
from ...experiments.tables.document import Block, Finding, markdown_page
from ...experiments.tables.render import markdown_text
from .summary import TERMS, TITLE, Audit
from .verdicts import RULES


def as_markdown(audit: Audit) -> str:
    """Return the page."""
    blocks: list[Block] = [
        f"# {TITLE}",
        "Chen, Sun and Hua, *Electronics* 15(3), 616 (2026). `masr-repro audit` derives this page "
        "from the printed tables and the stored runs. Its twin, `audit.html`, shows each cell's "
        "runs, and `audit.csv` has them as data.",
        "## Findings",
        [markdown_text(finding.headline) for finding in audit.leading.values()],
        audit.overview,
        "## Further findings",
        [f"{_link(each)}. {markdown_text(each.headline)}" for each in audit.further.values()],
        "## Every cell",
        audit.map,
        _defined(RULES.items()),
        "## Terms",
        _defined(TERMS.items()),
        "## Evidence",
    ]
    for finding in audit.findings.values():
        title = f"### {markdown_text(finding.title)}"
        blocks += [title, f"*Rests on {finding.basis}.*", *finding.blocks]
    return markdown_page(blocks)


def findings_page(title: str, introduction: str, findings: Iterable[Finding]) -> str:
    """Return a page of some findings alone, each with its headline and evidence."""
    blocks: list[Block] = [f"# {markdown_text(title)}", introduction]
    for each in findings:
        blocks += [f"## {markdown_text(each.title)}", markdown_text(each.headline), *each.blocks]
    return markdown_page(blocks)


def _defined(terms: Iterable[tuple[str, str]]) -> list[str]:
    return [f"**{capital(term)}.** {meaning}" for term, meaning in terms]


def _link(finding: Finding) -> str:
    anchor = re.sub(r"[^\w -]", "", finding.title.lower()).replace(" ", "-")
    return f"[{markdown_text(finding.title)}](#{anchor})"
