"""The values of options that a terminal can only give as text: names with parameters, lists and files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..api.calibrate import calibrate
from ..api.to_gray import to_gray
from ..arrays.stack import marked
from ..arrays.thresholds import mask_of_file
from ..core import checks
from ..core.eye import EYES
from ..core.masks import MASK_SIZES
from ..files.measurements import read_dot_table
from ..files.picture import Picture

Read = Callable[[str], Picture]


class Reader(NamedTuple):
    """How one kind of option is read from text. ``takes`` goes into the flag's help."""

    takes: str
    parse: Callable[[str, Read], Any]


def _eye(text: str, read: Read) -> Any:
    if text in EYES:
        return text
    if Path(text).exists():
        picture = read(text)
        return picture.data if picture.channel_axis is None else to_gray(picture)
    name, _, parameters = text.partition(":")
    eye: dict[str, Any] = {"name": checks.one_of("--eye, if it is not a file,", name, EYES)}
    for key, _, value in (parameter.partition("=") for parameter in parameters.split(",")):
        try:
            eye[key] = int(value) if value.isdigit() else float(value)
        except ValueError:
            raise ValueError(f"--eye takes parameters as in gaussian:sigma=2,rho=0.3, not {text!r}.") from None
    return eye


def _mask(text: str, read: Read) -> Any:
    if text in MASK_SIZES or not Path(text).exists():
        return checks.one_of("--mask, if it is not a file,", text, MASK_SIZES)
    return mask_of_file(read(text))


def _region(text: str, read: Read) -> Any:
    return marked(read(text))


READERS = {
    "size": Reader("a size", lambda text, _: text),
    "response": Reader("a CSV file of the patches, or a scan of the chart", lambda text, _: calibrate(text)),
    "dot-table": Reader("a CSV file", lambda text, _: read_dot_table(text)),
    "eye": Reader("a name with parameters, as gaussian:sigma=2,rho=0.3; or an image file", _eye),
    "mask": Reader("an image file", _mask),
    "region": Reader("an image file, nonzero within the region", _region),
}
