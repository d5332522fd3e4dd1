"""Reading from and writing to a binary stream. Most formats need to seek, so both go through a temporary folder."""

import io
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

JOINABLE_SUFFIXES = (".pbm", ".pgm", ".ppm", ".bin")


@contextmanager
def as_file(source: str | os.PathLike[str] | IO[bytes]) -> Iterator[Path]:
    """Yield a copy of what a stream or a named pipe holds."""
    opened = Path(source).open("rb") if isinstance(source, str | os.PathLike) else nullcontext(source)  # noqa: SIM115
    with opened as stream, _temporary("The input") as path:
        _check_is_binary(stream, "read")
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        yield path


@contextmanager
def through_files(stream: IO[bytes], format: str | None) -> Iterator[tuple[Path, Callable[[list[Path]], None]]]:
    """Yield a path to write to, and a function that sends the finished files."""
    _check_is_binary(stream, "write")
    if not isinstance(format, str) or not format.lstrip(".").isalnum() or format.lower().endswith("zarr"):
        raise ValueError(f"To write to a stream, format must name a kind of file, such as 'png', not {format!r}.")

    def send(paths: list[Path]) -> None:
        if len(paths) > 1 and paths[0].suffix not in JOINABLE_SUFFIXES:
            raise ValueError(f"A stream takes one file, and this makes {len(paths)}: write pages to a TIFF or Netpbm.")
        for path in paths:
            with path.open("rb") as file:
                shutil.copyfileobj(file, stream)
        stream.flush()

    with _temporary(f"output.{format.lstrip('.').lower()}") as path:
        yield path, send


@contextmanager
def _temporary(name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name).resolve()
        try:
            yield path
        except ValueError as error:  # the user knows nothing of the folder
            error.args = (str(error).replace(str(path), name),)
            raise


def _check_is_binary(stream: Any, method: str) -> None:
    if isinstance(stream, io.TextIOBase) or not hasattr(stream, method):
        raise TypeError(f"path must be a path or a binary stream, not a {type(stream).__name__}.")
