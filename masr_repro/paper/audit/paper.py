"""What the audit is asked to check. The tests hand it a made-up paper with known faults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...experiments.instances import Printed
from ..published import APPENDIX, DATA_SIZES, FOOTERS, MAIN, PaperTable, paper_tables
from ..tables.data_table import MEASURED


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper's printed results, and what it says about them."""

    #: The tables whose cells are judged.
    tables: Mapping[str, PaperTable]
    #: Tables that repeat those, and are only compared with them.
    appendix: Mapping[str, PaperTable] = field(default_factory=dict)
    #: The +/-/= totals under each table.
    footers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Each data set's sizes as printed, and as measured.
    data_sizes: Mapping[str, tuple[Sequence[int], Sequence[int]]] = field(default_factory=dict)
    #: Whether the text says that + favours the paper's own method, and not the cell that has it.
    plus_favours_method: bool = False

    @classmethod
    def published(cls) -> "Paper":
        """Return the MASR-MMEA paper."""
        return cls(
            tables={name: paper_tables()[name] for name in MAIN},
            appendix={name: paper_tables()[name] for name in APPENDIX},
            footers=FOOTERS,
            data_sizes={name: (sizes, MEASURED[name]) for name, sizes in DATA_SIZES.items()},
            plus_favours_method=True,
        )

    @property
    def method(self) -> str:
        """The paper's own method, which is the last column of its tables."""
        return next(iter(self.tables.values())).algorithms[-1]

    @property
    def all_tables(self) -> dict[str, PaperTable]:
        """The tables, and then the appendix."""
        return {**self.tables, **self.appendix}

    def cells(self) -> list[Printed]:
        """Return the cells that are judged, row by row."""
        return [cell for table in self.tables.values() for cell in table.cells.values()]

    def is_rival(self, algorithm: str) -> bool:
        """Tell whether a column is neither the paper's method nor one of its ablations."""
        return not algorithm.startswith(self.method)
