"""``napari-halftone palette``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..api import palette as api
from ..api.declarations import options_of
from .flags import parameter
from .gathering import add_command, deliver
from .terminal import terminal

Source = Annotated[str, typer.Argument(help="A name, hex colours or a palette file; with --count, a picture.")]


def palette(source: str, count: int | None, **writing: Any) -> None:
    """Save a palette as .gpl, .hex, .json, .csv or .png, to edit or share; or choose inks for a picture."""
    with terminal() as (report, _):
        inks = api.palette(source, count=count, progress=report)
        where = deliver([Path(source)] if api.is_file(source) else [], inks, **writing)
    typer.echo(f"{len(inks)} inks -> {where}", err=True)


def add_to(app: typer.Typer) -> None:
    add_command(app, palette, parameter("source", Source), options_of(api.palette).values(), "hex")
