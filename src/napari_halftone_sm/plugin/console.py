"""``run``: a widget's button as one call, and the Python text of that call."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..core import checks
from ..core.progress import Report, silent

# action: the module that holds it
ACTIONS = {
    **dict.fromkeys(("anneal", "dither", "diffuse"), "halftoning"),
    "restore": "restoring",
    **dict.fromkeys(("spectrum", "score", "compare"), "measuring"),
    "open": "opening",
}


def run(
    viewer: Any,
    action: str,
    source: Any,
    *,
    plane: str | tuple[int, ...] | None = None,
    axes: tuple[int, int] | None = None,
    keep: bool = False,
    progress: Report | None = None,
    **options: Any,
) -> list[Any]:
    """Do what a widget's button does, and return the layers that it adds or updates.

    The layer counts as it is seen: its contrast limits, gamma and an inverted colormap apply unless options overrule
    them. The call returns when the work is done.

    Parameters
    ----------
    viewer : napari.Viewer
    action : {"anneal", "dither", "diffuse", "restore", "spectrum", "score", "compare", "open"}
    source : napari.layers.Image
        For "score" and "compare", the original. For "open", a path.
    plane : "all", "current" or tuple of int, optional
        By default all planes; "spectrum", "score" and "compare" take one, by default the current one.
    axes : pair of int, optional
        The picture's axes in the layer. By default those that the viewer shows.
    keep : bool
        Leave the layers of an earlier run as they are, and add new ones.
    progress : callable, optional
        As for ``anneal``.
    **options
        Those of the function of the same name, where ``mask``, ``eye`` and ``region`` may be layers; and:

        - ``also``: more layers, from "mask" and "recognized" (anneal), "mask" (dither), "std" (restore) and "error"
          (score).
        - ``original``: for "restore", a layer to score against.
        - ``rectangle``: for "spectrum", a Shapes layer.
        - ``layers``: for "score", the layers to score. Each gets its figures in ``metadata["scores"]``.
    """
    from .layers.results import show
    from .layers.sources import unwrapped

    viewer = unwrapped(viewer)
    work = prepare(viewer, action, source, plane=plane, axes=axes, **options)
    return show(viewer, work(progress or silent), keep)


def prepare(viewer: Any, action: str, source: Any, *, plane: Any = None, axes: Any = None, **options: Any) -> Any:
    """Read what is needed from the viewer, and return the work."""
    from .layers.sources import source_of

    module = import_module(f".actions.{ACTIONS[checks.one_of('action', action, ACTIONS)]}", __package__)
    if action == "open":
        return module.open_file(source, **options)
    takes_one_plane = ACTIONS[action] == "measuring"
    if takes_one_plane and plane == "all":
        raise ValueError(f"{action} works on one plane: leave plane out, or give an index.")
    plane = ("current" if takes_one_plane else "all") if plane is None else plane
    return getattr(module, action)(viewer, source_of(viewer, source, plane, axes), **options)


def call_text(action: str, source: Any, options: Mapping[str, Any]) -> str:
    lines = [f"    viewer,\n    {action!r},\n    {_text(source)},"]
    lines += [f"    {name}={_text(value)}," for name, value in options.items()]
    return "\n".join(["ht.run(", *lines, ")"])


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return f"viewer.layers[{value.name!r}]" if hasattr(value, "data_to_world") else repr(value)
