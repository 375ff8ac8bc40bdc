"""`nox -s publish`: rewrite a checkout's tables/, and its README's findings, from tables/runs/."""

import re
import sys
from pathlib import Path
from textwrap import fill

from masr_repro.cli import main
from masr_repro.cli.options import open_store
from masr_repro.files.writing import write_text
from masr_repro.paper.campaign.scout import PART

from .opening_picture import draw_opening_picture
from .scout_table import scout_page

TABLES = Path("tables")
RUNS = TABLES / "runs"
COMMANDS = (("table", "all", "--no-check"), ("readings", "--no-runs"), ("audit",), ("figures",))
#: The commands write a table's formats side by side. The published folder sorts them.
FOLDERS = {".csv": "csv", ".tex": "latex"}
_FINDINGS = re.compile(r"(^## Findings\n(?:(?!- ).*\n)*)((?:(?:- |  ).*\n)+)", re.MULTILINE)


def publish() -> int:
    """Run each command on the shipped runs. Return the status of the first that fails."""
    write_text(TABLES / "scout.md", scout_page(open_store(RUNS), open_store(RUNS, PART)))
    draw_opening_picture(TABLES / "figures" / "equally_good.png")
    for command in COMMANDS:
        if status := main([*command, f"--store={RUNS}", f"--out={TABLES}"]):
            return status
        for path in [path for path in TABLES.iterdir() if path.suffix in FOLDERS]:
            (TABLES / FOLDERS[path.suffix]).mkdir(exist_ok=True)
            path.replace(TABLES / FOLDERS[path.suffix] / path.name)
    readme = TABLES.parent / "README.md"
    audit = (TABLES / "audit.md").read_text("utf-8")
    write_text(readme, with_findings(readme.read_text("utf-8"), audit))
    return 0


def with_findings(readme: str, audit: str) -> str:
    """Put the list under the audit's "Findings" in the place of the README's."""
    findings = _FINDINGS.findall(audit)[0][1].splitlines()
    wrapped = (fill(each, 112, subsequent_indent="  ", break_on_hyphens=False) for each in findings)
    return _FINDINGS.sub(lambda found: found[1] + "\n".join(wrapped) + "\n", readme, count=1)


if __name__ == "__main__":
    sys.exit(publish())
