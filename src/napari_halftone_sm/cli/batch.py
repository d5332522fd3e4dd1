"""Running one job over many files, for the command line and the widgets alike."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Annotated, Any, NamedTuple

from ..api.declarations import Option
from ..api.read import read
from ..api.write import output_paths, write
from ..arrays.sources import CHUNK, is_lazy
from ..core import checks
from ..core.progress import Progress, Report, part_of
from ..files import reading, writing
from ..files.picture import Picture
from ..files.plan import COMPRESSIONS

CONNECT_SECONDS = 10

FileOption = partial(Option, group="Files")


@dataclass(frozen=True)
class Batch:
    """Which files to read, and how to write the results."""

    inputs: Sequence[Path]
    output: Path
    format: Annotated[str, FileOption("Format", "The suffix of the files written to a folder.")] = ""
    force: Annotated[bool, FileOption("Replace", "Replace files that exist.")] = False
    dpi: Annotated[float | None, FileOption("Resolution", "The dpi to store. By default the input's.")] = None
    compression: Annotated[str, FileOption("Compression", "For TIFF.", choices=COMPRESSIONS)] = "deflate"
    numbered: Annotated[bool, FileOption("Numbered", "Write each plane to a file of its own.")] = False
    max_pixels: Annotated[int, FileOption("Most pixels", "Refuse a file that claims more.")] = reading.MAX_PIXELS
    chunk: Annotated[int | None, FileOption("Chunk", "Work in chunks of this side, for images beyond memory.")] = None
    scheduler: Annotated[str | None, FileOption("Scheduler", "The address of a dask.distributed scheduler.")] = None


class Result(NamedTuple):
    """A picture to write. ``writing`` holds more of ``write``'s arguments, which overrule the batch's."""

    data: Any
    record: dict[str, Any]
    channel_axis: int | None = None
    writing: Mapping[str, Any] = MappingProxyType({})


class Product(NamedTuple):
    """What one input gave: a result for each role, a remark for the user, and perhaps a way to write a CSV file."""

    results: Sequence[Result]
    note: str = ""
    write_table: Callable[[Path], Any] | None = None


class Job(NamedTuple):
    """The work for each file. The first role's result takes the output's name, and the others add theirs to it."""

    make: Callable[[Picture, Report], Product]
    roles: Sequence[str]
    has_table: bool = False


class Finished(NamedTuple):
    """What became of one input, of so many."""

    source: Path
    target: Path
    of: int
    note: str = ""
    warnings: Sequence[str] = ()
    failure: str = ""


class _Stopped(BaseException):
    """Carries what the progress callback raised past the handler of a file's own errors."""


def run_batch(batch: Batch, job: Job, report: Report, tell: Callable[[Finished], Any]) -> list[Finished]:
    """Work through the files, going on past bad ones, and ``tell`` of each. Raise from ``report`` to stop."""
    checks.one_of("--compression", batch.compression, COMPRESSIONS)
    pairs = _pairs(batch, job)
    taken = {source.resolve() for source, _ in pairs}
    finished = []
    with _cluster(batch.scheduler):
        for number, (source, target) in enumerate(pairs):
            file, part = Finished(source, target, len(pairs)), part_of(report, number, len(pairs))
            with warnings.catch_warnings(record=True) as cautions:
                try:
                    file = file._replace(note=_process(batch, file, job, taken, partial(_show, part, source.name)))
                except _Stopped as stopped:
                    raise stopped.args[0] from None
                except Exception as error:  # a lazily read file fails late, with whatever its codec raises
                    file = file._replace(failure=str(error) if str(source) in str(error) else f"{source}: {error}")
            # Warnings of other classes are between libraries, and not about this file.
            said = [str(each.message) for each in cautions if issubclass(each.category, UserWarning)]
            finished.append(file._replace(warnings=said))
            tell(finished[-1])
    return finished


def _show(report: Report, name: str, progress: Progress) -> None:
    try:
        report(replace(progress, stage=f"{name}: {progress.stage}"))
    except Exception as error:
        raise _Stopped(error) from None


def _pairs(batch: Batch, job: Job) -> list[tuple[Path, Path]]:
    """Pair each source with its output."""
    suffixes = (*writing.SUFFIXES, *[".csv"] * job.has_table)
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


def _process(batch: Batch, file: Finished, job: Job, taken: set[Path], report: Report) -> str:
    source, target = file.source, file.target
    targets = [target, *(target.with_stem(f"{target.stem}-{role}") for role in job.roles[1:])]
    _check_free(targets, batch.force, taken)
    report(Progress(0.0, "reading"))
    chunk = batch.chunk or (CHUNK if batch.scheduler else None)
    picture = read(source, max_pixels=batch.max_pixels, chunk=chunk)
    share = 0 if is_lazy(picture.data) else 9  # lazy work is done while it is written
    product = job.make(picture, part_of(report, 0, 10, length=share))
    target.parent.mkdir(parents=True, exist_ok=True)
    if product.write_table is not None and target.suffix.lower() == ".csv":
        product.write_table(target)
        taken.add(target.resolve())
        return product.note
    outputs = list(zip(targets, product.results, strict=True))
    paths = [
        path
        for each, result in outputs
        for path in output_paths(each, result.data, channel_axis=result.channel_axis, numbered=batch.numbered)
    ]
    _check_free(paths, batch.force, taken)
    for number, (path, result) in enumerate(outputs):
        settings = {
            "dpi": picture.dpi if batch.dpi is None else batch.dpi,
            "compression": batch.compression if number == 0 else COMPRESSIONS[0],
            "numbered": batch.numbered,
            "progress": part_of(part_of(report, share, 10, length=10 - share), number, len(targets)),
            **result.writing,
        }
        write(path, result.data, record=result.record, channel_axis=result.channel_axis, **settings)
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
