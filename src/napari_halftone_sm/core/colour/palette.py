"""``Palette``: the inks of a device."""

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .lab import as_light

LEAST_INKS, MOST_INKS = 2, 256
HEX_COLOUR = re.compile(r"(?:#|0x)?([0-9a-f]{6}|[0-9a-f]{3})", re.IGNORECASE)


class Palette:
    """A device's inks, in the order of their indices. It cannot be changed, and equal palettes compare equal.

    Parameters
    ----------
    colours : sequence
        Each ink as it is seen: hex text, or R, G and B as whole numbers to 255, or as floats all within [0, 1].
    device : sequence, optional
        Each ink as it is sent to the device. By default, as it is seen.
    names : sequence of str, optional
        By default, the seen colours in hex.

    Attributes
    ----------
    colours, device : numpy.ndarray
        K x 3 uint8 sRGB. ``colours[halftone]`` is the picture that the device shows.
    names : tuple of str

    Examples
    --------
    >>> Palette(["#111", (200, 200, 200)], device=["000000", "ffffff"]).names
    ('#111111', '#c8c8c8')
    """

    __slots__ = ("_colours", "_device", "_names")

    def __init__(self, colours: Any, device: Any = None, names: Iterable[str] | None = None) -> None:
        self._colours = as_colours(colours)
        if not LEAST_INKS <= len(self._colours) <= MOST_INKS:
            raise ValueError(f"A palette has {LEAST_INKS} to {MOST_INKS} inks, not {len(self._colours)}.")
        self._device = self._colours if device is None else as_colours(device)
        given = [""] * len(self) if names is None else list(names)
        if isinstance(names, str) or not all(isinstance(name, str) for name in given):
            raise TypeError(f"A palette's names must be a text for each ink, not {names!r}.")
        for what, count in (("device colours", len(self._device)), ("names", len(given))):
            if count != len(self):
                raise ValueError(f"The palette has {len(self)} inks but {count} {what}.")
        self._names = tuple(str(name) or to_hex(colour) for name, colour in zip(given, self._colours, strict=True))

    @property
    def colours(self) -> np.ndarray:
        return self._colours

    @property
    def device(self) -> np.ndarray:
        return self._device

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    def __len__(self) -> int:
        return len(self._colours)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Palette) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return Palette, (self._colours.tolist(), self._device.tolist(), self._names)

    def __repr__(self) -> str:
        plain = to_plain(self)
        if plain["device"] == plain["colours"]:
            del plain["device"]
        if plain["names"] == plain["colours"]:
            del plain["names"]
        return f"Palette({', '.join(f'{field}={values!r}' for field, values in plain.items())})"

    def _key(self) -> tuple[Any, ...]:
        return self._colours.tobytes(), self._device.tobytes(), self._names


def to_plain(palette: Palette) -> dict[str, list[str]]:
    """Return the palette as JSON can hold it."""
    return {
        "colours": [to_hex(colour) for colour in palette.colours],
        "device": [to_hex(colour) for colour in palette.device],
        "names": list(palette.names),
    }


def from_plain(fields: Mapping[str, Any]) -> Palette:
    return Palette(fields["colours"], fields.get("device"), fields.get("names"))


def ink_light(palette: Palette) -> np.ndarray:
    """Return the seen colours as float32 linear light, exactly as a uint8 picture of them is decoded."""
    return as_light(palette.colours)


def to_hex(colour: Iterable[int]) -> str:
    return "#" + bytes(int(channel) for channel in colour).hex()


def as_colours(colours: Any) -> np.ndarray:
    """Return read-only K x 3 uint8. Floats are on a scale of 1 if all are within it, and otherwise of 255."""
    if isinstance(colours, str | bytes | Mapping | set | frozenset) or not isinstance(colours, Iterable):
        raise TypeError(f"A palette's colours must be a list of hex or RGB colours, not {colours!r}.")
    inks = [ink if isinstance(ink, str) else _numbers(ink, index) for index, ink in enumerate(colours)]
    numbers = [number for ink in inks if not isinstance(ink, str) for number in ink]
    has_floats = any(isinstance(number, float) for number in numbers)
    scale = 255 if has_floats and max(numbers) <= 1 else 1
    rows = [
        _from_hex(ink, index) if isinstance(ink, str) else _opaque(ink, index, scale) for index, ink in enumerate(inks)
    ]
    return np.frombuffer(b"".join(rows), np.uint8).reshape(-1, 3)


def _from_hex(text: str, index: int) -> bytes:
    if not (match := HEX_COLOUR.fullmatch(text.strip())):
        raise ValueError(f"Ink {index} of the palette must be a hex colour such as '#c8140a', not {text!r}.")
    digits = match[1]
    return bytes.fromhex(digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


def _numbers(ink: Any, index: int) -> list[float]:
    channels = np.asarray(ink, object)
    numbers = [channel.item() if isinstance(channel, np.generic) else channel for channel in channels.ravel()]
    if channels.shape not in ((3,), (4,)) or not all(isinstance(n, Real) and 0 <= float(n) <= 255 for n in numbers):
        came = f"an array of shape {channels.shape}" if channels.size > 4 else repr(channels.tolist())
        raise ValueError(f"Ink {index} of the palette must be a hex colour, or R, G and B from 0 to 255, not {came}.")
    return numbers


def _opaque(numbers: list[float], index: int, scale: int) -> bytes:
    codes = bytes(round(number * scale) for number in numbers)
    if codes[3:] not in (b"", b"\xff"):
        raise ValueError(f"Ink {index} of the palette, {numbers}, is not opaque. Give R, G and B alone.")
    return codes[:3]
