"""Palettes in JSON: a list of inks, a mapping from names to inks, or either under a key such as "colours"."""

import json
import re
from pathlib import Path
from typing import Any

from ..text import error_at, parse_json
from .inks import NAME_WORDS, SEEN_WORDS, SENT_WORDS, Colour, Ink, colour_in, words_of

Place = tuple[int, ...]  # the position of a value in each list or object around it

LIST_WORDS = frozenset(("colour", "color", "seen", "measured", "ink", "palette", "swatche", "entrie"))
BETWEEN = re.compile(r"[\s,:]*")


def json_inks(path: Path, text: str) -> list[Ink]:
    document = _Document(path, text)
    return document.inks(parse_json(text, path), ())


class _Document:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text

    def inks(self, value: Any, place: Place) -> list[Ink]:
        if not isinstance(value, list | dict):
            raise self._error(place, "a list of colours is due")
        if isinstance(value, list):
            return [self._ink(each, (*place, at)) for at, each in enumerate(value[:257])]
        listed = _field(value, LIST_WORDS, place)
        if listed is None or _as_colour(listed[0]) is not None or isinstance(listed[0], str):
            entries = enumerate([*value.items()][:257])
            return [self._ink(each, (*place, at), name) for at, (name, each) in entries]
        inks = self.inks(*listed)
        if sent := _field(value, SENT_WORDS, place, list | dict):
            colours = self._as_many(self.inks(*sent), inks, sent[1], "device colours")
            inks = [ink._replace(sent=other.seen) for ink, other in zip(inks, colours, strict=True)]
        if named := _field(value, frozenset(["name"]), place, list):
            names = self._as_many(named[0], inks, named[1], "names")
            inks = [ink._replace(name=str(name or "")) for ink, name in zip(inks, names, strict=True)]
        return inks

    def _ink(self, value: Any, place: Place, name: str = "") -> Ink:
        seen, sent = (value, place), None
        if isinstance(value, dict):
            seen = _field(value, SEEN_WORDS, place) or seen
            sent = _field(value, SENT_WORDS, place)
            name = (_field(value, NAME_WORDS, place, str) or [name])[0]
        return Ink(self._line(place), self._colour(*seen), sent and self._colour(*sent), name)

    def _colour(self, value: Any, place: Place) -> Colour:
        if (colour := _as_colour(value)) is None:
            came = json.dumps(value, ensure_ascii=False)[:40]
            raise self._error(place, f'a colour is due, such as "#c8140a" or [200, 20, 10], not {came}')
        return colour

    def _as_many(self, values: list[Any], inks: list[Ink], place: Place, what: str) -> list[Any]:
        if len(values) != len(inks):
            raise self._error(place, f"there are {len(values)} {what} for {len(inks)} inks")
        return values

    def _error(self, place: Place, problem: str) -> ValueError:
        return error_at(self._path, self._line(place), problem)

    def _line(self, place: Place) -> int:
        """The parser keeps no positions, so step over the values before this one."""
        text, decoder = self._text, json.JSONDecoder()

        def past_marks(at: int) -> int:
            return at + len(BETWEEN.match(text, at)[0])  # type: ignore[index]

        at = past_marks(0)
        for position in place:
            steps = 2 * position + 1 if text[at] == "{" else position
            at = past_marks(at + 1)
            for _ in range(steps):
                at = past_marks(decoder.raw_decode(text, at)[1])
        return text.count("\n", 0, at) + 1


def _field(fields: dict[str, Any], words: frozenset[str], place: Place, kind: Any = object) -> tuple[Any, Place] | None:
    """Return the first value whose key is made of these words, and its place."""
    for at, (key, value) in enumerate(fields.items()):
        found = words_of(key)
        if found & words and found <= words | SEEN_WORDS and value is not None and isinstance(value, kind):
            return value, (*place, at)
    return None


def _as_colour(value: Any) -> Colour | None:
    if isinstance(value, str):
        return colour_in(value)
    if isinstance(value, dict):
        lower = {key.lower(): each for key, each in value.items()}
        names = ("red", "green", "blue", *["alpha"] * bool(lower.keys() & {"a", "alpha"}))
        value = [lower.get(name, lower.get(name[0])) for name in names]
    is_numbers = isinstance(value, list) and all(type(each) in (int, float) for each in value)
    return tuple(value) if is_numbers and len(value) in (3, 4) else None
