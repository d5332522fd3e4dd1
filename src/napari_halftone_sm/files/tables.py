"""Writing tables as CSV."""

import csv
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .atomic import replacing

if TYPE_CHECKING:  # it brings SciPy
    from ..core.spectrum import Spectrum

FORMULA_STARTS = tuple("=+-@")
SPECTRUM_COLUMNS = ("frequency", "power", "anisotropy_db")


def write_table(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    # The byte-order mark is how Excel recognises UTF-8.
    with replacing([Path(path)]) as (draft,), draft.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([_as_text(cell) for cell in row] for row in (header, *rows))


def write_spectrum(path: Path, spectrum: "Spectrum") -> None:
    """Write a row for each ring, after the plane's index on each leading axis."""
    planes = spectrum.radial.shape[:-1]
    rows = [
        (*index, *map(float, ring))
        for index in np.ndindex(planes)
        for ring in zip(spectrum.frequency, spectrum.radial[index], spectrum.anisotropy[index], strict=True)
    ]
    write_table(path, [*(f"axis_{axis}" for axis in range(len(planes))), *SPECTRUM_COLUMNS], rows)


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from taking a name for a formula."""
    is_risky = isinstance(cell, str) and (cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if is_risky else cell
