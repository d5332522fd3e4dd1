"""What a subcommand is, and how the declarations of its options become its flags."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from ..api.declarations import Declared, options_of
from ..api.read import read
from ..api.to_gray import to_gray
from ..core.progress import Progress, Report, silent
from ..files.picture import Picture
from .batch import Batch, Finished, Job, run_batch
from .flags import flag_of, parameter
from .terminal import terminal
from .values import READERS

TONE = options_of(to_gray)
FILES = options_of(Batch)

Inputs = Annotated[list[str], typer.Argument(help="Image files, zarr arrays, or folders of them.")]
Output = Annotated[
    str, typer.Option("--output", "-o", help="A file, for one input; or a folder.", rich_help_panel="Files")
]


@dataclass(frozen=True)
class Command:
    """A subcommand that turns each of many files into others.

    Attributes
    ----------
    name : str
    job : callable
        Takes a value for each of ``options``, checks them, and returns the work to do. Its docstring is the help.
    options : dict
        The declared options that become flags.
    format : str
        The suffix of the files that it writes to a folder.
    without : collection of str
        The options of ``Batch`` that mean nothing for it.
    """

    name: str
    job: Callable[[dict[str, Any]], Job]
    options: Mapping[str, Declared]
    format: str = "tif"
    without: Collection[str] = ()

    def run(
        self, values: Mapping[str, Any], batch: Batch, report: Report = silent, tell: Callable[[Finished], Any] = id
    ) -> list[Finished]:
        """Work through the batch. Options that ``values`` leaves out take their defaults, and text is read as flags."""
        if unknown := sorted(values.keys() - self.options.keys()):
            raise ValueError(f"{unknown[0]} is not an option of {self.name}.")
        read_within_limit = partial(read, max_pixels=batch.max_pixels)
        options = {}
        for name, each in self.options.items():
            value, reader = values.get(name, each.default), READERS.get(each.option.kind)
            is_text = isinstance(value, str)
            options[name] = reader.parse(value, read_within_limit) if reader and is_text else each.checked(value)
        return run_batch(replace(batch, format=batch.format or self.format), self.job(options), report, tell)


def application(commands: Iterable[Command]) -> typer.Typer:
    app = typer.Typer(
        help="Halftone images, restore gray from dots, and measure spectra.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for command in commands:
        app.command(command.name, help=inspect.getdoc(command.job))(_callback(command))
    return app


def _callback(command: Command) -> Callable[..., None]:
    files = {name: each for name, each in FILES.items() if name not in command.without}
    files["format"] = files["format"]._replace(default=command.format)

    def callback(inputs: list[str], output: str, **values: Any) -> None:
        batch = Batch(list(map(Path, inputs)), Path(output), **{name: values.pop(name) for name in files})
        with terminal() as (report, tell):
            finished = command.run(values, batch, report, tell)
        if any(each.failure for each in finished):
            raise typer.Exit(2)

    flags = map(flag_of, (*command.options.values(), *files.values()))
    signature = inspect.Signature([parameter("inputs", Inputs), parameter("output", Output), *flags])
    callback.__signature__ = signature  # type: ignore[attr-defined]
    callback.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return callback


def for_picture(options: dict[str, Any], picture: Picture) -> dict[str, Any]:
    """Let the file say where its colour is, unless the user has."""
    return options | {"channel_axis": picture.channel_axis} if options["channel_axis"] in (None, "auto") else options


def kept_axis(options: dict[str, Any], picture: Picture) -> int | None:
    """Return the axis of colour in a result: the picture's, if its channels were kept apart."""
    return for_picture(options, picture)["channel_axis"] if options["per_channel"] else None


def check_options(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Have the function check its options before any file is read. It has done so by its first report."""

    def stop(_: Progress) -> None:
        raise InterruptedError

    with suppress(InterruptedError):
        to_gray(np.zeros((1, 1)), in_range=options.get("in_range"))
        function(np.zeros((1, 1), bool), **options | {"channel_axis": None}, progress=stop)
