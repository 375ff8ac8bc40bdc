"""Sphinx's settings for `nox -s docs`. The pages are the repository's own Markdown files."""

import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import masr_repro

HERE = Path(__file__).parent
MENUS = {"README": "menu.txt", "tables/README": "tables-menu.txt"}

project = "masr-repro"
release = masr_repro.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

root_doc = "README"
include_patterns = ["*.md", "docs/**", "tables/*.md"]
exclude_patterns = [".*", "**/.*", "results", "site"]
myst_heading_anchors = 3  # with GitHub's names, so that a link works in both places
smartquotes = False
highlight_language = "text"

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_output_stderr = "remove"  # progress

default_role = "literal"  # the docstrings quote code as Markdown does
add_module_names = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"


def add_menus(app: Sphinx, page: str, source: list[str]) -> None:
    """Add the site's menus to two pages. In their files, GitHub would show them as code."""
    if page in MENUS:
        source[0] += "\n" + (HERE / MENUS[page]).read_text("utf-8")


def open_linked_files(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Let the browser show audit.html and the figures, which Sphinx would offer as downloads."""
    context["body"] = context.get("body", "").replace(' download=""', "")


def add_index(app: Sphinx, error: Exception | None) -> None:
    """Make the README the page that a web server shows first."""
    if not error:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menus)
    app.connect("html-page-context", open_linked_files)
    app.connect("build-finished", add_index)
