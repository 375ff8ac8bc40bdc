"""The former home of `core.layout`."""

from collections.abc import Sequence

from ...core.layout import Table, show_table
from ...core.layout import Text as Text
from ...core.layout import is_taller_than_screen as is_taller_than_screen
from ...core.layout import say as say


def show_rows(header: Sequence[str], rows: Sequence[Sequence[str | Text]], keys: int = 1) -> None:
    """Print a table."""
    show_table(Table(header, rows, keys))
