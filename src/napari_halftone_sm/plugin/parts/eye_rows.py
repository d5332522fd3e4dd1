"""The rows of controls that choose an eye."""

from typing import Any

from ...core.eye import EYES, LARGEST_SIDE, eye_parameters
from . import controls
from .controls import Form, LayerChoice

MODEL_OWN, FROM_LAYER = "the model's own", "from a layer"
GAUSSIAN, CURVE = eye_parameters("gaussian"), eye_parameters("mannos-sakrison")


class EyeRows:
    def __init__(self, viewer: Any, form: Form, default: str = MODEL_OWN, *, offers_layers: bool = True) -> None:
        self._form = form
        names = [MODEL_OWN] * (default == MODEL_OWN) + list(EYES) + [FROM_LAYER] * offers_layers
        tooltip = (
            "The blur through which the dots are seen: an eye, a defocus (gaussian), a pinhole (airy) or your own."
        )
        self.name = form.add("Eye", controls.choice(names, default), tooltip)
        self.layer = form.add(
            "PSF layer", LayerChoice(viewer, optional=True), "A measured point-spread function, centred."
        )
        self.parameters = {
            "size": form.add(
                "Box size", controls.whole(eye_parameters("box")["size"], 1, LARGEST_SIDE), "The side in pixels."
            ),
            "sigma": form.add(
                "Sigma x", controls.real(GAUSSIAN["sigma"], 0.1, 32, 0.1), "The width across, in pixels."
            ),
            "sigma_y": form.add("Sigma y", controls.real(None, 0, 32, 0.1, unset="as x"), "The width down, in pixels."),
            "rho": form.add(
                "Rho",
                controls.real(GAUSSIAN["rho"], -0.99, 0.99, 0.1),
                "The correlation of x and y, which tilts the blur.",
            ),
            "radius": form.add(
                "Airy radius",
                controls.real(eye_parameters("airy")["radius"], 0.5, 48, 0.5),
                "To the first dark ring, in pixels.",
            ),
            **viewing_rows(form),
        }
        self.name.changed.connect(self.show_relevant)
        self.show_relevant()

    @property
    def value(self) -> Any:
        """The eye, as ``anneal`` or ``run`` takes it."""
        name = self.name.value
        if name == FROM_LAYER and self.layer.chosen is None:
            raise ValueError("Choose the layer that holds the point-spread function, or another eye.")
        if name not in EYES:
            return self.layer.chosen if name == FROM_LAYER else None
        parameters = {key: self.parameters[key].value for key in eye_parameters(name)}
        if parameters.get("sigma_y") == 0:
            del parameters["sigma_y"]
        return {"name": name, **parameters} if parameters else name

    def show_relevant(self, *_: object, at_all: bool = True) -> None:
        name = self.name.value
        self._form.show_rows(at_all, self.name)
        self._form.show_rows(at_all and name == FROM_LAYER, self.layer)
        for key, control in self.parameters.items():
            self._form.show_rows(at_all and name in EYES and key in eye_parameters(name), control)


def viewing_rows(form: Form) -> dict[str, Any]:
    return {
        "dpi": form.add(
            "Dots per inch", controls.real(CURVE["dpi"], 1, 20000, 50, 0), "The resolution of the print or display."
        ),
        "distance_mm": form.add(
            "Distance, mm", controls.real(CURVE["distance_mm"], 10, 100000, 50, 0), "The viewing distance."
        ),
    }
