"""The `masr-repro` command: its subcommands, and the options that they share.

A command reads its options, calls the layers below and prints. No layer imports this one. Each
command imports its work when it runs, so that `--help` is quick.
"""

import io
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..core.errors import InputError
from ..core.wording import wrapped
from . import audit, compare, import_runs, list_names, run, table
from .options import tell

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command("run")(run.run)
app.command("list")(list_names.list_names)
app.command("table")(table.table)
app.command("audit")(audit.audit)
app.command("figures")(table.figures)
app.command("readings")(audit.readings)
app.command("campaign")(audit.campaign)
app.command("compare")(compare.compare)
app.command("import")(import_runs.import_runs)


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Reproduce and audit the MASR-MMEA paper, and run its algorithms on your own problems."""
    if version or not context.invoked_subcommand:
        print(f"masr-repro {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: list[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input, 1 for a failure and 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no error
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _complain(f"Warning: {message}")
        try:
            return int(app(arguments, prog_name="masr-repro", standalone_mode=False) or 0)
        except InputError as error:
            message, status = str(error), 2
        except OSError as error:
            message, status = str(error), 1
        except MemoryError:
            message, status = "Out of memory. Use fewer variables or a smaller population.", 1
        except Exception as error:
            if not hasattr(error, "format_message"):  # Typer does not export its usage error
                raise
            message, status = f"{error.format_message().rstrip('.')}. See --help.", 2
    _complain(f"Error: {message}")
    return status


def _complain(message: str) -> None:
    """Break lines between words in a terminal, and leave them whole in a log."""
    if sys.stderr.isatty():
        message = "\n".join(map(wrapped, message.split("\n")))
    tell(message)
