"""Sphinx's settings for `nox -s docs`. The pages are the repository's own Markdown files."""

import dataclasses
import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import masr_repro
from masr_repro import operators
from masr_repro.core.algorithm import declared

HERE = Path(__file__).parent
MENUS = {"README": "menu.txt", "tables/README": "tables-menu.txt"}
#: Functions that share their name with a command or a metric. Only with `mr.` are they links.
AMBIGUOUS = {"compare", "table", "hv", "igd", "igdx", "igd_plus", "psp"}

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


def link_public_names(app: Sphinx, tree: nodes.document) -> None:
    """Link inline code such as `Result`, `mr.compare(...)` or `Run.evaluate` to its entry."""
    for code in list(tree.findall(nodes.literal)):
        named = re.fullmatch(r"(mr\.|masr_repro\.)?((\w+)(\.\w+)?)(\(.*\))?", code.astext())
        linked = isinstance(code.parent, nodes.reference | nodes.title | addnodes.pending_xref)
        if not named or linked:
            continue
        prefix, path, name = named[1], named[2], named[3]
        if name in operators.__all__:
            path = f"operators.{path}"
        elif name not in masr_repro.__all__ or (name in AMBIGUOUS and not prefix):
            continue
        target = {"refdomain": "py", "reftype": "obj", "reftarget": f"masr_repro.{path}"}
        code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def add_settings(
    app: Sphinx, kind: str, name: str, member: Any, options: Any, lines: list[str]
) -> None:
    """Describe each setting that an algorithm's docstring leaves out, as `masr-repro list` does."""
    if kind != "class" or not issubclass(member, masr_repro.Algorithm):
        return
    entries = []
    for field in dataclasses.fields(member):
        about = declared(member, field.name).get("about")
        if about and field.name not in lines:
            entries += [field.name, f"    {about} The default is `{field.default!r}`."]
    if entries:
        end = lines.index("Examples") if "Examples" in lines else len(lines)
        lines[end:end] = ["", "Parameters", "----------", *entries, ""]


def open_linked_files(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Let the browser show audit.html and the figures, which Sphinx would offer as downloads."""
    context["body"] = context.get("body", "").replace(' download=""', "")


def add_index(app: Sphinx, error: Exception | None) -> None:
    """Make the README the page that a web server shows first."""
    if not error:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menus)
    app.connect("autodoc-process-docstring", add_settings, priority=100)  # before Napoleon
    app.connect("doctree-read", link_public_names)
    app.connect("html-page-context", open_linked_files)
    app.connect("build-finished", add_index)
