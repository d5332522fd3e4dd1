"""The ``napari-halftone`` command: its arguments, and what each subcommand makes of one picture."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from typer import Option

from .api.anneal import anneal
from .api.defaults import defaults_of
from .api.diffuse import diffuse
from .api.dither import dither
from .api.inputs import picture_as_mask
from .api.restore import restore
from .api.spectrum import spectrum
from .api.to_gray import to_gray
from .core import checks
from .core.anneal.options import BOUNDARIES, MODEL_EYES, QUALITY_PASSES
from .core.diffusion import KERNELS
from .core.eye import EYES
from .core.masks import MASK_SIZES
from .core.progress import Progress, Report
from .core.restore.method import METHODS
from .files.batch import Batch, Product, run_batch
from .files.picture import Picture
from .files.reading import MAX_PIXELS, read
from .files.record import make_record, recorded_gray_levels
from .files.writing import write

app = typer.Typer(
    help="Halftone images, restore gray from dots, and measure spectra.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
ANNEAL, DITHER, DIFFUSE, RESTORE, TONE, WRITE = map(defaults_of, (anneal, dither, diffuse, restore, to_gray, write))


def _among(names: Iterable[str], more: str = "") -> Any:
    return Option(help=f"{', '.join(names)}{more}.")


def _file_option(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Files")


def _tone_option(text: str) -> Any:
    return Option(help=text, rich_help_panel="Tone")


Inputs = Annotated[list[Path], typer.Argument(help="Image files, zarr arrays, or folders of them.")]
Output = Annotated[Path, _file_option("A file, for one input; or a folder.", "--output", "-o")]
Format = Annotated[str, _file_option("The suffix of the files written to a folder.")]
Force = Annotated[bool, _file_option("Replace files that exist.", "--force")]
Dpi = Annotated[float | None, _file_option("The resolution to store. By default the input's.")]
Compression = Annotated[str, _file_option("For TIFF: deflate or g4.")]
Numbered = Annotated[bool, _file_option("Write each plane to a file of its own.", "--numbered")]
MaxPixels = Annotated[int, _file_option("Refuse a file that claims more pixels.")]
Chunk = Annotated[int | None, _file_option("Work in chunks of this side, for images beyond memory.")]
Scheduler = Annotated[str | None, _file_option("The address of a dask.distributed scheduler to work on.")]
InRange = Annotated[tuple[float, float] | None, _tone_option("The values of black and white.")]
Gamma = Annotated[float, _tone_option("The power to which tone is raised.")]
Invert = Annotated[bool, _tone_option("Exchange black and white.")]
Linear = Annotated[bool, _tone_option("Decode sRGB.")]
Axis = Annotated[int | None, _tone_option("The axis of colour. By default the file's.")]
PerChannel = Annotated[bool, _tone_option("Keep colour channels apart.")]
Levels = Annotated[int, Option(help="Output levels, 2 to 256.")]
GrayLevels = Annotated[int, Option(help="The paper's Q.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Workers = Annotated[int | None, Option(help="Threads. By default one for each core.")]
Eye = Annotated[str | None, _among(EYES, "; with parameters, as gaussian:sigma=2,rho=0.3; or an image file")]
Size = Annotated[float | None, Option(help="A named mask's side, or a clustered screen's period.")]
Angle = Annotated[float | None, Option(help="A clustered screen's angle in degrees.")]


@app.command("anneal")
def anneal_files(
    context: typer.Context,
    inputs: Inputs,
    output: Output,
    model: Annotated[str, _among(MODEL_EYES)] = ANNEAL["model"],
    quality: Annotated[str, _among(QUALITY_PASSES)] = ANNEAL["quality"],
    eye: Eye = ANNEAL["eye"],
    levels: Levels = ANNEAL["levels"],
    gray_levels: GrayLevels = ANNEAL["gray_levels"],
    boundary: Annotated[str, _among(BOUNDARIES)] = ANNEAL["boundary"],
    region: Annotated[str | None, Option(help="An image file, nonzero where the error counts.")] = ANNEAL["region"],
    sharpen: Annotated[bool, Option(help="Make up for the eye's blur.")] = ANNEAL["sharpen"],
    steady: Annotated[bool, Option(help="Keep dots still from page to page.")] = ANNEAL["steady"],
    beta: Annotated[float | None, Option(help="Sample at this inverse temperature.")] = ANNEAL["beta"],
    passes: Annotated[int | None, Option(help="Passes, in place of the quality's.")] = ANNEAL["passes"],
    seed: Seed = ANNEAL["seed"],
    workers: Workers = None,
    also: Annotated[
        list[str] | None, _file_option("Write the mask or the recognized image too: NAME-mask.tif.")
    ] = None,
    in_range: InRange = TONE["in_range"],
    gamma: Gamma = TONE["gamma"],
    invert: Invert = TONE["invert"],
    linear: Linear = TONE["linear"],
    channel_axis: Axis = None,
    per_channel: PerChannel = TONE["per_channel"],
    format: Format = "tif",
    force: Force = False,
    dpi: Dpi = WRITE["dpi"],
    compression: Compression = WRITE["compression"],
    numbered: Numbered = WRITE["numbered"],
    max_pixels: MaxPixels = MAX_PIXELS,
    chunk: Chunk = None,
    scheduler: Scheduler = None,
) -> None:
    """Halftone by simulated annealing."""
    roles = ["halftone", *(checks.one_of("--also", role, ("mask", "recognized")) for role in also or ())]
    options = _options(context, ANNEAL, TONE) | {"eye": _eye(eye)}
    _check_options(anneal, options | {"region": None, "workers": workers})
    options["region"] = None if region is None else to_gray(read(region, max_pixels=max_pixels).data) > 0

    def make(picture: Picture, report: Report) -> Product:
        result = anneal(picture.data, **_for_picture(options, picture), workers=workers, progress=report)
        is_known = region is not None and isinstance(result.rms_error, float)
        note = f"RMS error in the region {result.rms_error:.3g}" if is_known else ""
        return Product([(getattr(result, role), make_record("anneal", role, options)) for role in roles], note)

    _finish(context, make, roles)


@app.command("dither")
def dither_files(
    context: typer.Context,
    inputs: Inputs,
    output: Output,
    mask: Annotated[str | None, _among(MASK_SIZES, f", or an image file. By default {DITHER['mask']}")] = None,
    size: Size = DITHER["size"],
    angle: Angle = DITHER["angle"],
    kernel: Annotated[str | None, _among(KERNELS, ": diffuse the error, in place of a mask")] = None,
    serpentine: Annotated[bool, Option(help="Diffuse every second row backwards.")] = DIFFUSE["serpentine"],
    levels: Levels = DITHER["levels"],
    gray_levels: GrayLevels = DITHER["gray_levels"],
    in_range: InRange = TONE["in_range"],
    gamma: Gamma = TONE["gamma"],
    invert: Invert = TONE["invert"],
    linear: Linear = TONE["linear"],
    channel_axis: Axis = None,
    per_channel: PerChannel = TONE["per_channel"],
    format: Format = "tif",
    force: Force = False,
    dpi: Dpi = WRITE["dpi"],
    compression: Compression = WRITE["compression"],
    numbered: Numbered = WRITE["numbered"],
    max_pixels: MaxPixels = MAX_PIXELS,
    chunk: Chunk = None,
    scheduler: Scheduler = None,
) -> None:
    """Halftone with a threshold mask or by error diffusion."""
    function: Callable[..., Any]
    if kernel is None:
        function, options = dither, _options(context, DITHER, TONE) | {"mask": _mask(mask or DITHER["mask"])}
        options["size"] = int(size) if size is not None and size.is_integer() else size
    elif (mask, size, angle, gray_levels) == (None, None, None, DITHER["gray_levels"]):
        function, options = diffuse, _options(context, DIFFUSE, TONE)
    else:
        raise ValueError(
            "--kernel diffuses the error and uses no mask: leave out --mask, --size, --angle and --gray-levels."
        )
    _check_options(function, options | ({} if isinstance(options.get("mask", ""), str) else {"mask": DITHER["mask"]}))

    def make(picture: Picture, report: Report) -> Product:
        halftone = function(picture.data, **_for_picture(options, picture), progress=report)
        return Product([(halftone, make_record(function.__name__, "halftone", options))])

    _finish(context, make, ["halftone"])


@app.command("restore")
def restore_files(
    context: typer.Context,
    inputs: Inputs,
    output: Output,
    mask: Annotated[str | None, _among(MASK_SIZES, ", or an image file. By default the recorded one")] = RESTORE[
        "mask"
    ],
    method: Annotated[str, _among(METHODS)] = RESTORE["method"],
    coupling: Annotated[float | None, Option(help="J for mpm. By default estimated.")] = RESTORE["coupling"],
    gray_levels: Annotated[int | None, Option(help="The paper's Q. By default the recorded one, or 256.")] = None,
    sweeps: Annotated[int | None, Option(help="Gibbs sweeps for mpm.")] = RESTORE["sweeps"],
    passes: Annotated[int, Option(help="Passes of the mean filter.")] = RESTORE["passes"],
    eye: Eye = RESTORE["eye"],
    detect: Annotated[bool, Option(help="Look for a mask in the dots.")] = RESTORE["detect"],
    seed: Seed = RESTORE["seed"],
    workers: Workers = None,
    also: Annotated[list[str] | None, _file_option("Write the std too: NAME-std.tif.")] = None,
    invert: Invert = RESTORE["invert"],
    channel_axis: Axis = None,
    per_channel: PerChannel = RESTORE["per_channel"],
    format: Format = "tif",
    force: Force = False,
    dpi: Dpi = WRITE["dpi"],
    numbered: Numbered = WRITE["numbered"],
    max_pixels: MaxPixels = MAX_PIXELS,
    chunk: Chunk = None,
    scheduler: Scheduler = None,
) -> None:
    """Recover gray from dots."""
    roles = ["image", *(checks.one_of("--also", role, ["std"]) for role in also or ())]
    if also and method == "mean-filter":
        raise ValueError("The mean filter gives no std: leave out --also, or choose another method.")
    options = _options(context, RESTORE) | {"eye": _eye(eye), "mask": None, "gray_levels": gray_levels or 256}
    _check_options(restore, options | {"workers": workers})
    given_mask = None if mask is None else _mask(mask)

    def make(picture: Picture, report: Report) -> Product:
        used = options | {
            "mask": picture.mask if given_mask is None else given_mask,
            "gray_levels": gray_levels or recorded_gray_levels(picture.record),
        }
        result = restore(picture.data, **_for_picture(used, picture), workers=workers, progress=report)
        return Product([(getattr(result, role), make_record("restore", role, used)) for role in roles], result.findings)

    _finish(context, make, roles)


@app.command("spectrum")
def spectrum_files(
    context: typer.Context,
    inputs: Inputs,
    output: Output,
    ring_width: Annotated[float | None, Option(help="In cycles per pixel.")] = None,
    segment: Annotated[int | None, Option(help="Average over squares of this side.")] = None,
    in_range: InRange = TONE["in_range"],
    gamma: Gamma = TONE["gamma"],
    invert: Invert = TONE["invert"],
    linear: Linear = TONE["linear"],
    channel_axis: Axis = None,
    per_channel: PerChannel = TONE["per_channel"],
    format: Format = "csv",
    force: Force = False,
    max_pixels: MaxPixels = MAX_PIXELS,
) -> None:
    """Write the radial power and anisotropy as CSV, or the 2-D power as TIFF."""
    options = _options(context, defaults_of(spectrum), TONE)

    def make(picture: Picture, _: Report) -> Product:
        result = spectrum(picture.data, **_for_picture(options, picture))
        return Product([(result.power, make_record("spectrum", "power", options))], spectrum=result)

    _finish(context, make, ["power"])


def main() -> None:
    try:
        app()
    except (ValueError, TypeError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise SystemExit(2) from None


def _options(context: typer.Context, *defaults: dict[str, Any]) -> dict[str, Any]:
    return {name: context.params[name] for each in defaults for name in each}


def _for_picture(options: dict[str, Any], picture: Picture) -> dict[str, Any]:
    return options if options["channel_axis"] is not None else options | {"channel_axis": picture.channel_axis}


def _check_options(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Have the function check its options before any file is read. It has done so by its first report."""

    def stop(_: Progress) -> None:
        raise InterruptedError

    with suppress(InterruptedError):
        to_gray(np.zeros((1, 1)), gamma=options.get("gamma", 1), in_range=options.get("in_range"))
        function(np.zeros((1, 1), bool), **options | {"channel_axis": None}, progress=stop)


def _eye(text: str | None) -> Any:
    if text is None or text in EYES:
        return text
    if Path(text).exists():
        picture = read(text)
        return picture.data if picture.channel_axis is None else to_gray(picture.data)
    name, _, parameters = text.partition(":")
    eye: dict[str, Any] = {"name": checks.one_of("--eye, if it is not a file,", name, EYES)}
    for key, _, value in (parameter.partition("=") for parameter in parameters.split(",")):
        try:
            eye[key] = int(value) if value.isdigit() else float(value)
        except ValueError:
            raise ValueError(f"--eye takes parameters as in gaussian:sigma=2,rho=0.3, not {text!r}.") from None
    return eye


def _mask(text: str) -> Any:
    if text in MASK_SIZES or not Path(text).exists():
        return checks.one_of("--mask, if it is not a file,", text, MASK_SIZES)
    picture = read(text)
    return picture_as_mask(picture.data, picture.channel_axis)


def _finish(context: typer.Context, make: Callable[[Picture, Report], Product], roles: list[str]) -> None:
    settings = {name: value for name, value in context.params.items() if name in Batch.__dataclass_fields__}
    settings |= {"inputs": [Path(path) for path in settings["inputs"]], "output": Path(settings["output"])}
    if run_batch(Batch(**settings, roles=roles), make):
        raise typer.Exit(2)
