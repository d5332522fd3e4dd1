"""Replacing files only once their new contents are whole."""

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a draft for each path, all in one scratch folder. They take the paths' places if the block succeeds."""
    targets = [path.resolve() for path in paths]
    if not targets[0].parent.is_dir():
        raise FileNotFoundError(f"{paths[0]} cannot be written: its folder does not exist.")
    try:
        with _scratch_folder(targets[0].parent) as scratch:
            drafts = [Path(scratch, f"{number}{target.suffix}") for number, target in enumerate(targets)]
            yield drafts
            for draft in drafts:
                if draft.is_file():
                    with draft.open("rb+") as file:
                        os.fsync(file.fileno())
            for draft, target in zip(drafts, targets, strict=True):
                _replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, f"{paths[0]} could not be written: {error.strerror or error}") from error


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """Not tempfile's: on Windows that is for its owner alone, and so would be every file that is moved out of it."""
    folder = parent / f".{uuid.uuid4().hex[:12]}.part"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _replace(draft: Path, target: Path) -> None:
    if target.exists():
        shutil.copymode(target, draft)
    if not (draft.is_dir() and target.is_dir()):
        draft.replace(target)
        return
    old = target.rename(draft.with_suffix(".old"))  # a folder cannot be replaced in one step
    try:
        draft.rename(target)
    except BaseException:
        old.rename(target)
        raise
