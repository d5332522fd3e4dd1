"""Palettes with an ink on each line: GIMP and JASC palettes, lines of hex, and tables with a heading or without."""

import re
from collections import defaultdict
from pathlib import Path

from ..text import Row, as_number, error_at, parse_rows
from .inks import HEX, NAME_WORDS, SEEN_WORDS, SENT_WORDS, Colour, Ink, colour_in, words_of

SENT_IN_NAME = re.compile(r"(.*?)\s*\(sent (#[0-9a-fA-F]{6})\)")
# A colour with a slip in it, such as #12345g, must not pass for a comment.
COMMENT = re.compile(r"""\s*"?(//|#(?![0-9a-f]{3}\b|\w*\d|[0-9a-f]{5}|(.)\2\2))""", re.IGNORECASE)
# Only in a file without a heading: in a table these may be a name, or an empty first cell.
LOOSE_COMMENT = re.compile(r"^\s*;[^;]*$|\s+(//|# ).*")
CHANNELS = {"r": 0, "red": 0, "g": 1, "green": 1, "b": 2, "blue": 2, "a": 3, "alpha": 3}
PLACE_WORDS = frozenset(("index", "idx", "no", "nr", "number"))
EXAMPLES = "such as #c8140a or 200, 20, 10"


def gimp_inks(path: Path, text: str) -> list[Ink]:
    inks, channels = [], 3
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if re.match(r"Channels:\s*RGBA", line, re.IGNORECASE):  # Aseprite's
            channels = 4
        if re.match(r"$|#|(GIMP Palette|(Name|Columns|Channels)\s*:)", line, re.IGNORECASE):
            continue
        cells = line.split(None, channels)
        if len(cells) < channels or not all(cell.isdecimal() for cell in cells[:channels]):
            raise error_at(path, number, f"{channels} whole numbers and a name are due, not {_brief(line)}")
        name, sent = "".join(cells[channels:]), None
        if match := SENT_IN_NAME.fullmatch(name):
            name, sent = match[1], colour_in(match[2])
        if max(codes := [int(cell) for cell in cells[:channels]]) > 255:
            raise error_at(path, number, f"red, green and blue run from 0 to 255, not {_brief(line)}")
        inks.append(Ink(number, bytes(codes), sent, "" if name == "Untitled" else name))
    return inks


def jasc_inks(path: Path, text: str) -> list[Ink]:
    """After its mark come a version and a count."""
    rows = parse_rows(text, path)
    inks = [_unheaded(path, row, False) for row in rows[3:]]
    if inks and as_number(count := rows[2].cells[0]) != len(inks):
        raise error_at(path, rows[2].line, f"the count is {count!r}, but {len(inks)} colours follow")
    return inks


def table_inks(path: Path, text: str) -> list[Ink]:
    lines = ["" if COMMENT.match(line) and not _is_numbered_heading(line) else line for line in text.split("\n")]
    rows = parse_rows("\n".join(lines), path)
    for at, row in enumerate(rows):
        if _holds_colour(row):
            break
        if (columns := _columns(row.cells)) and not LOOSE_COMMENT.match(lines[row.line - 1]):
            return [_headed(path, each, columns) for each in rows[at + 1 :] if each.cells != row.cells]
    rows = parse_rows("\n".join(LOOSE_COMMENT.sub("", line) for line in lines), path)
    if len(rows) == 1 and all(HEX.fullmatch(cell) for cell in rows[0].cells):
        rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
    if rows and len(rows[0].cells) > 2 and not re.search(r"\d", "".join(rows[0].cells)) and not _holds_colour(rows[0]):
        rows = rows[1:]  # a heading in another language
    is_counted = [as_number(row.cells[0]) for row in rows] in ([*range(len(rows))], [*range(1, len(rows) + 1)])
    return [_unheaded(path, row, is_counted) for row in rows]


def _is_numbered_heading(line: str) -> bool:
    return bool(re.match(r"\s*#?[,;\t]", line)) and bool(_columns(re.split(r"[,;\t]", line)))


def _holds_colour(row: Row) -> bool:
    numbers = sum(as_number(cell) is not None for cell in row.cells)
    return numbers >= 3 or any(map(_is_colour, (*row.cells, ", ".join(row.cells))))


def _is_colour(cell: str) -> bool:
    """Three digits are a number, and three letters a word, unless they are marked as hex."""
    return colour_in(cell) is not None and len(cell) > 3


def _columns(headings: list[str]) -> dict[str, list[int]] | None:
    """Return the columns of each field of an ink: one for a colour in a cell, or three or four for its channels."""
    found: dict[str, dict[int, int]] = defaultdict(dict)
    for column, heading in enumerate(headings):
        words = words_of(heading)
        field = "sent" if words & SENT_WORDS else "seen"
        if len(words) > 3:
            continue
        if words & PLACE_WORDS:
            found["place"].setdefault(0, column)
        elif words & NAME_WORDS and not words & {"hex", "rgb"}:
            found["name"].setdefault(0, column)
        elif len(channel := words & CHANNELS.keys()) == 1:
            found[f"{field} channels"].setdefault(CHANNELS[channel.pop()], column)
        elif words & {"hex", "rgb"} or (words and words <= SEEN_WORDS | SENT_WORDS):
            if field in found and words & {"hex", "rgb"}:  # as in "colour, hex", where the first is a name
                found["name"].setdefault(0, found[field][0])
            found[field][0] = column
    for field in ("seen", "sent"):
        if (channels := found.pop(f"{field} channels", {})).keys() >= {0, 1, 2}:
            if field == "seen" and field in found and not words_of(headings[found[field][0]]) & {"hex", "rgb"}:
                found["name"].setdefault(0, found[field][0])
            found[field] = channels
    columns = {field: [column for _, column in sorted(each.items())] for field, each in found.items()}
    return columns if "seen" in columns else None


def _headed(path: Path, row: Row, columns: dict[str, list[int]]) -> Ink:
    def cells(field: str) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for column in columns.get(field, ())]

    def colour(field: str) -> Colour:
        numbers = [number for cell in cells(field) if (number := as_number(cell)) is not None]
        if len(numbers) == len(cells(field)) > 1:
            return tuple(numbers)
        text = ", ".join(cells(field))
        # A spreadsheet takes 000080 for the number 80, and 000255 for what looks like a short hex colour.
        if len(cells(field)) > 1 or (found := colour_in(text)) is None or (text.isdecimal() and len(text) != 6):
            raise error_at(path, row.line, f"a colour is due, {EXAMPLES}, not {_brief(text)}")
        return found

    name, place = "".join(cells("name")), as_number("".join(cells("place")))
    name = re.sub(r"^'(?=\s*[=+\-@])", "", name)  # the mark that keeps a spreadsheet from seeing a formula
    return Ink(row.line, colour("seen"), colour("sent") if any(cells("sent")) else None, name, place)


def _unheaded(path: Path, row: Row, is_counted: bool) -> Ink:
    """Take the first colour as seen, a second as sent, and the words as the name."""
    cells = row.cells[1:] if is_counted and len(row.cells) not in (1, 3, 6) else row.cells
    if (whole := colour_in(", ".join(cells))) is not None and not cells[0].isdecimal():
        return Ink(row.line, whole)
    cells = [part for cell in cells for part in ([cell] if _is_colour(cell) else cell.split())]
    colours = [colour for cell in cells if _is_colour(cell) and (colour := colour_in(cell))]
    rest = [cell for cell in cells if not _is_colour(cell)]
    numbers = [number for cell in rest if (number := as_number(cell)) is not None]
    if not colours and len(numbers) in (3, 4, 6):
        colours = [tuple(numbers[:3]), tuple(numbers[3:])] if len(numbers) == 6 else [tuple(numbers)]
    if len(numbers) >= 3:  # fewer are part of the name
        rest = [cell for cell in rest if as_number(cell) is None]
    if len(colours) not in (1, 2) or any(re.fullmatch(r"#\w+", word) for word in rest):
        came = _brief(" ".join(row.cells))
        raise error_at(path, row.line, f"a colour is due, {EXAMPLES}, and perhaps the one to send; not {came}")
    return Ink(row.line, colours[0], colours[1] if len(colours) > 1 else None, " ".join(rest).strip(" ;:="))


def _brief(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")
