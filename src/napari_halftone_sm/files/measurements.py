"""Tables of measurements: a step chart's patches, and the patterns of a printer's dots."""

import os
import re
from collections.abc import Callable

import numpy as np

from ..core.devices.ink import PATTERNS
from ..core.devices.response import Response
from .tables import write_table
from .text import Row, as_number, error_at, read_rows

Path = str | os.PathLike[str]

COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)\s*\w|//|```")  # but not a spreadsheet's #N/A
# What a column holds, by the words of its heading. The first that matches counts.
HEADINGS = {
    "density": r"density|densities|od|d|dv|dvis",
    "lightness": r"l\*|lightness|lstar|lab_l",
    "measured ink": r"(measured|printed|effective) (ink|dot area)",
    "light": r"measured\d*|measurements?|reflectance|light|intensity|luminance|output|reading|mean|xyz_y",
    "ink": r"ink|black|k|cmyk_k|dot area",
    "asked": r"asked|tone|input|target|requested|nominal|wanted|gr[ae]y|level",
    "number": r"patch|step|index|number|no|nr|id|sample_id|#",
}
TO_LIGHT: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "light": lambda light: light,
    "density": lambda density: 10.0 ** -density.clip(-9, 9),
    "lightness": lambda lightness: np.where(lightness > 8, ((lightness + 16) / 116) ** 3, lightness / 903.3),
    "measured ink": lambda ink: (100 if ink.max() > 2 else 1) - ink,
}


def read_response(path: Path) -> Response:
    """Read a row for each patch: its asked tone and its measurement, or the measurement alone for even steps."""
    heading, rows = _split(read_rows(path), path)
    kinds = _kinds(heading, rows, path)
    measured = [TO_LIGHT[kind](_column(rows, at, path)) for at, kind in enumerate(kinds) if kind in TO_LIGHT]
    kind = next((kind for kind in ("asked", "ink", "number") if kind in kinds), None)
    asked = np.arange(len(rows), dtype=float) if kind is None else _column(rows, kinds.index(kind), path)
    if kind == "ink":
        asked = 1 - asked / next((full for full in (1, 100) if asked.max() <= full), 255)
    elif kind != "asked":
        asked = (asked - asked.min()) / max(np.ptp(asked), 1)
    return Response(asked, np.mean(measured, axis=0))


def write_response(path: Path, response: Response) -> None:
    write_table(path, Response._fields, np.round(np.transpose(response), 6).tolist())


def read_dot_table(path: Path) -> np.ndarray:
    """Read 512 values in order, or rows of a pattern and its value. Patterns that are left out come as NaN.

    A pattern is its number, or its nine pixels in reading order with 1 for ink.
    """
    heading, rows = _split(read_rows(path), path)
    titles, width = [cell.lower() for cell in heading.cells] if heading else [], max(len(row.cells) for row in rows)
    if width == 1 and len(rows) == PATTERNS and "pattern" not in titles:
        return _column(rows, 0, path)
    name_at = titles.index("pattern") if "pattern" in titles else 0
    others = [at for at in range(width) if at != name_at]
    titled = [at for at, title in enumerate(titles) if at in others and (title == "value" or _kind(title) == "light")]
    if len(value_at := titled or others) != 1:
        problem = f"give the columns 'pattern' and 'measured', or all {PATTERNS} measurements alone"
        raise error_at(path, (heading or rows[0]).line, problem)
    names = [_cell(row, name_at).lstrip("'") for row in rows]
    is_spelled = all(re.fullmatch("[01]{1,9}", name) for name in names)  # a spreadsheet drops the leading zeros
    table = np.full(PATTERNS, np.nan)
    for row, name, value in zip(rows, names, _column(rows, value_at[0], path), strict=True):
        pattern = int(name.zfill(9)[::-1], 2) if is_spelled else as_number(name)
        if pattern not in range(PATTERNS):
            raise error_at(path, row.line, f"{name!r} is no pattern: give nine digits 0 or 1, or a number to 511")
        if np.isfinite(table[int(pattern or 0)]):
            raise error_at(path, row.line, f"the pattern {name} is there twice")
        table[int(pattern or 0)] = value
    return table


def _split(rows: list[Row], path: Path) -> tuple[Row | None, list[Row]]:
    """Return the heading and the rows of numbers. Titles above them and comments anywhere are left out."""
    rows = [row for row in rows if not COMMENT.match(row.cells[0])]

    def has_numbers(row: Row) -> bool:
        return any(as_number(cell) is not None for cell in row.cells)

    def starts_the_table(at: int) -> bool:
        return has_numbers(rows[at]) and all(map(has_numbers, rows[at + 1 : at + 3]))

    first = next(filter(starts_the_table, range(len(rows))), None)
    if first is None:
        raise ValueError(f"{path} holds no rows of numbers.")
    heading = rows[first - 1] if first else None
    return heading, [row for row in rows[first:] if heading is None or row.cells != heading.cells]


def _kinds(heading: Row | None, rows: list[Row], path: Path) -> list[str | None]:
    width = max(len(row.cells) for row in rows)
    numeric = [at for at in range(width) if any(as_number(_cell(row, at)) is not None for row in rows)]
    is_title = heading is None or (len(heading.cells) == 1 and width > 1)
    names = [""] * width if heading is None or is_title else [_cell(heading, at) for at in range(width)]
    kinds = [_kind(name) if at in numeric else None for at, name in enumerate(names)]
    if heading is not None and (empty := [name for name in heading.cells[width:] if _kind(name) in TO_LIGHT]):
        raise error_at(path, heading.line, f"the column {empty[0]!r} is empty")
    if heading is not None and not is_title and width > len(heading.cells):
        stray = next(row for row in rows if len(row.cells) > len(heading.cells))
        raise error_at(path, stray.line, "this row has more cells than the heading")
    unknown = [at for at in numeric if kinds[at] is None]
    missing = ["asked"] * (not {"asked", "ink"} & set(kinds)) + ["light"] * (not TO_LIGHT.keys() & set(kinds))
    if missing == ["asked", "light"] and len(unknown) == 1:
        missing = ["light"]
    if len(unknown) == len(missing):
        for at, kind in zip(unknown, missing, strict=True):
            kinds[at] = kind
    is_unsure = "asked" in missing and len(unknown) > len(missing)
    if is_unsure or len(TO_LIGHT.keys() & set(kinds)) != 1 or kinds.count("asked") + kinds.count("ink") > 1:
        problem = "it is unclear which columns to use: head one 'asked', and the measurements 'measured' or 'density'"
        raise error_at(path, (heading or rows[0]).line, problem)
    return kinds


def _kind(name: str) -> str | None:
    words = " ".join(name.lower().split())
    is_named = (kind for kind, pattern in HEADINGS.items() if re.search(rf"(?<![a-z])({pattern})(?![a-z])", words))
    return next(is_named, None)


def _cell(row: Row, at: int) -> str:
    return row.cells[at] if at < len(row.cells) else ""


def _column(rows: list[Row], at: int, path: Path) -> np.ndarray:
    cells = [_cell(row, at) for row in rows]
    numbers = [as_number(cell) for cell in cells]
    has_percent = any(cell.endswith("%") for cell in cells)
    for row, cell, number in zip(rows, cells, numbers, strict=True):
        if number is None:
            raise error_at(
                path, row.line, f"column {at + 1} must hold a number, not {repr(cell) if cell else 'nothing'}"
            )
        if has_percent and number and not cell.endswith("%"):
            raise error_at(path, row.line, f"{cell} has no % sign, and others in its column do")
    return np.array(numbers)
