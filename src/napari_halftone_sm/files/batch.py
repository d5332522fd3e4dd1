"""Running one piece of work over many files, with progress on the terminal."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import rich.progress
from rich.console import Console

from ..arrays.sources import CHUNK, is_lazy
from ..core import checks
from ..core.progress import Progress, Report, part_of
from ..core.spectrum import Spectrum
from . import reading, writing
from .picture import Picture
from .tables import write_spectrum

CONNECT_SECONDS = 10


class Product(NamedTuple):
    """What one input gave: an array and its record for each role, and a remark for the user."""

    pictures: list[tuple[Any, dict[str, Any]]]
    note: str = ""
    spectrum: Spectrum | None = None


@dataclass
class Batch:
    inputs: list[Path]
    output: Path
    roles: list[str]
    format: str
    force: bool
    max_pixels: int
    channel_axis: int | None
    per_channel: bool
    dpi: float | None = None
    compression: str = writing.COMPRESSIONS[0]
    numbered: bool = False
    chunk: int | None = None
    scheduler: str | None = None


def run_batch(batch: Batch, make: Callable[[Picture, Report], Product]) -> list[str]:
    """Work through the files, going on past bad ones, and return a sentence for each failure."""
    checks.one_of("--compression", batch.compression, writing.COMPRESSIONS)
    jobs = _jobs(batch)
    taken = {source.resolve() for source, _ in jobs}
    console, failures = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True), []
    columns = (
        rich.progress.TextColumn("{task.description}", markup=False),
        *rich.progress.Progress.get_default_columns()[1:],
    )
    bars = rich.progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with _cluster(batch.scheduler), bars:
        bar = bars.add_task("", total=1)

        for number, (source, target) in enumerate(jobs):

            def show(progress: Progress, name: str = source.name) -> None:
                bars.update(bar, completed=progress.fraction, description=f"{name}: {progress.stage}")

            with warnings.catch_warnings(record=True) as cautions:
                try:
                    note = _process(batch, source, target, make, taken, part_of(show, number, len(jobs)))
                    console.print(f"[{number + 1}/{len(jobs)}] {source} -> {target}" + f" ({note})" * bool(note))
                except Exception as error:  # a lazily read file fails late, with whatever its codec raises
                    failures.append(str(error) if str(source) in str(error) else f"{source}: {error}")
            for caution in cautions:
                if issubclass(caution.category, UserWarning):  # the rest are between libraries, not about this file
                    console.print(f"Warning: {source}: {caution.message}")
    if failures:
        console.print(f"{len(failures)} of {len(jobs)} failed:", *(f"  {failure}" for failure in failures), sep="\n")
    return failures


def _jobs(batch: Batch) -> list[tuple[Path, Path]]:
    """Pair each source with its output."""
    suffixes = (*writing.SUFFIXES, *[".csv"] * (batch.roles == ["power"]))
    sources = [source for path in batch.inputs for source in _sources(path)]
    output = batch.output
    is_folder = output.is_dir() and not reading.is_zarr(output)
    if output.suffix and not is_folder:
        checks.one_of(f"The suffix of {output}", output.suffix.lower(), suffixes)
        if len(sources) > 1:
            raise ValueError(f"There are {len(sources)} inputs, so the output must be a folder, not {output}.")
        return [(sources[0], output)]
    suffix = checks.one_of("--format", "." + batch.format.lower().lstrip("."), suffixes)
    return [(source, output / (source.stem + suffix)) for source in sources]


def _sources(path: Path) -> Iterator[Path]:
    if not path.is_dir() or reading.is_zarr(path):
        yield path
        return
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in reading.SUFFIXES and file.name[0] != "."]
    if not files:
        raise ValueError(f"{path} holds no image files.")
    yield from files


def _process(
    batch: Batch,
    source: Path,
    target: Path,
    make: Callable[[Picture, Report], Product],
    taken: set[Path],
    report: Report,
) -> str:
    targets = [target, *(target.with_stem(f"{target.stem}-{role}") for role in batch.roles[1:])]
    _check_free(targets, batch.force, taken)
    chunk = batch.chunk or (CHUNK if batch.scheduler else None)
    picture = reading.read(source, max_pixels=batch.max_pixels, chunk=chunk)
    share = 0 if is_lazy(picture.data) else 9  # lazy work is done while it is written
    product = make(picture, part_of(report, 0, 10, length=share))
    target.parent.mkdir(parents=True, exist_ok=True)
    if product.spectrum is not None and target.suffix.lower() == ".csv":
        write_spectrum(target, product.spectrum)
        taken.add(target.resolve())
        return product.note
    axis = picture.channel_axis if batch.channel_axis is None else batch.channel_axis
    axis = axis if batch.per_channel and product.spectrum is None else None
    planes = writing.planes_of(product.pictures[0][0], axis)
    paths = [path for each in targets for path in writing.output_paths(each, planes, batch.numbered)]
    _check_free(paths, batch.force, taken)
    for number, (path, (data, record)) in enumerate(zip(targets, product.pictures, strict=True)):
        writing.write(
            path,
            data,
            dpi=picture.dpi if batch.dpi is None else batch.dpi,
            record=record,
            compression=batch.compression if number == 0 else writing.COMPRESSIONS[0],
            numbered=batch.numbered,
            channel_axis=axis,
            progress=part_of(part_of(report, share, 10, length=10 - share), number, len(targets)),
        )
    taken.update(path.resolve() for path in paths)
    return product.note


def _check_free(paths: list[Path], force: bool, taken: set[Path]) -> None:
    for path in paths:
        if path.resolve() in taken:
            raise ValueError(f"{path} is an input or an earlier output of this run: choose another output.")
        if os.path.lexists(path) and not force:
            raise ValueError(f"{path} exists: add --force to replace it.")


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs dask.distributed: pip install distributed.") from None
    return Client(address, timeout=CONNECT_SECONDS)
