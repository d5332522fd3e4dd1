"""The ``napari-halftone`` command: a file for each subcommand, and the batch runner that the widgets use too."""

import typer

from . import anneal, dither, restore, spectrum
from .commands import application

COMMANDS = {each.name: each for each in (anneal.COMMAND, dither.COMMAND, restore.COMMAND, spectrum.COMMAND)}
app = application(COMMANDS.values())


def main() -> None:
    try:
        app()
    except (ValueError, TypeError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise SystemExit(2) from None
