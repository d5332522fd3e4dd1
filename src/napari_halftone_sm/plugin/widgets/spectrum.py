"""The Spectrum widget."""

from typing import Any

import numpy as np
from napari.layers import Shapes

from ...core.eye import SENSITIVITY_CURVES, contrast_sensitivity
from ...core.progress import Report, part_of
from ...core.spectrum import Spectrum
from ..console import call_text, prepare
from ..layers.results import Outcome, show
from ..layers.sources import source_of
from ..parts import controls
from ..parts.controls import LayerChoice, layers_of
from ..parts.eye_rows import viewing_rows
from ..parts.layer_list import LayerList
from ..parts.plot_panel import PlotPanel
from ..parts.plots import Curve

QUANTITIES = ("power, log", "power, linear", "anisotropy")
PICTURE_BAND = 0.1  # under this frequency lies the picture itself, whose power would flatten the dots'
LOG_DECADES = 6


class SpectrumWidget(PlotPanel):
    """Spectrum plots the radial average of the power spectrum for the ticked layers, on the slice in view. Good dots
    have little power where the eye is sensitive, and peak near the principal frequency of their gray.

    Power is multiplied by the number of pixels, so that pictures of any size compare. The eye's curves are scaled to
    fit. Anisotropy needs several segments: noise without a direction gives -10 log10 of their number.

    Add layers adds the two-dimensional spectra, as log10 of the power.
    """

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "Add layers", "spectrum")
        self.inputs = LayerList(self.viewer, "The layers to plot: halftones and masks alike.")
        self.body.insertWidget(0, self.inputs)
        if not self.inputs.value:
            self.inputs.value = layers_of(self.viewer)[:1]
        self.quantity = self.form.add(
            "Plot", controls.choice(QUANTITIES), "The mean power in each ring, or its spread around it."
        )
        add = self.advanced.add
        self.rectangle = add(
            "Rectangle",
            LayerChoice(self.viewer, Shapes, optional=True),
            "Measure within the last rectangle of this layer.",
        )
        self.ring_width = add("Ring width", controls.real(0.005, 0, 0.5, 0.005, 4, "finest"), "In cycles per pixel.")
        self.segment = add(
            "Segment", controls.whole(None, 1, 8192, "whole picture"), "Average over squares of this side."
        )
        self.show_eyes = add("Eye curves", controls.tick(True), "Show the paper's two contrast sensitivity curves.")
        self.viewing = viewing_rows(self.advanced)
        self._spectra: list[tuple[str, Spectrum]] = []
        self._followed: list[Any] = []
        controls.on_change([self.rectangle, self.ring_width, self.segment], self._changed)
        controls.on_change([self.quantity, self.show_eyes, *self.viewing.values()], self._draw)
        self.inputs.changed.connect(self._changed)
        self.viewer.dims.events.point.connect(self._changed)
        self.viewer.dims.events.order.connect(self._changed)
        self._draw()
        self._changed()

    def _options(self) -> dict[str, Any]:
        segment = self.segment.value if self.segment.value > 1 else None
        return {"rectangle": self.rectangle.chosen, "ring_width": self.ring_width.value or None, "segment": segment}

    def _ticked(self) -> list[Any]:
        if not self.inputs.value:
            raise ValueError("Tick a layer to see its spectrum.")
        return self.inputs.value

    def _start(self) -> None:
        self._measure(adds_layers=True)

    def _on_settled(self) -> None:
        self._follow([*self.inputs.value, *filter(None, [self.rectangle.chosen])])
        if self.isVisible() or self.parent() is None:
            self._spectra = []
            self._guarded(lambda: self._measure(adds_layers=False))
            if not self._runner.is_busy:
                self._draw()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._changed()

    def _follow(self, layers: list[Any]) -> None:
        for layer in self._followed:
            layer.events.data.disconnect(self._changed)
        self._followed = layers
        for layer in layers:
            layer.events.data.connect(self._changed)

    def _measure(self, adds_layers: bool) -> None:
        layers = self._ticked()
        works = [(layer.name, prepare(self.viewer, "spectrum", layer, **self._options())) for layer in layers]

        def work(report: Report) -> Outcome:
            outcomes = [each(part_of(report, number, len(works))) for number, (_, each) in enumerate(works)]
            spectra = [(name, outcome.details) for (name, _), outcome in zip(works, outcomes, strict=True)]
            outputs = [output for outcome in outcomes for output in outcome.outputs]
            return Outcome(outputs, _summary(spectra), spectra, outcomes[0].arrange)

        def then(outcome: Outcome) -> None:
            self._spectra = outcome.details
            self._draw()
            if adds_layers:
                self.layers = show(self.viewer, outcome)

        self._launch(work, layers, then)

    def _code(self) -> str:
        calls = []
        for layer in self._ticked():
            source = source_of(self.viewer, layer, "current")
            where = {"plane": source.plane, "axes": source.axes} if source.plane else {}
            calls.append("layers += " + call_text("spectrum", layer, where | self._options()))
        return "\n".join(["layers = []", *calls, "spectra = [layer.metadata['spectrum'] for layer in layers]"])

    def _on_layers_changed(self, *_: object) -> None:
        super()._on_layers_changed()
        self.inputs.reset_choices()

    def _on_failure(self, error: Exception) -> None:
        super()._on_failure(error)
        self._draw()

    def _draw(self) -> None:
        x_label = "frequency, cycles per pixel"
        if self.quantity.value == "anisotropy":
            curves = [Curve(name, each.frequency, each.anisotropy) for name, each in self._spectra]
            self.plot.draw(curves, x_label, "anisotropy, dB")
            return
        is_log = self.quantity.value == "power, log"
        curves = [Curve(name, each.frequency, each.radial * each.power.size) for name, each in self._spectra]
        top = max((curve.y.max(initial=0) for curve in curves), default=0)
        level = max(map(_dots_level, curves), default=0)
        y_range = None
        if level > 0:
            least = min(curve.y[curve.y > 0].min(initial=level) for curve in curves)
            y_range = (max(least, level / 10**LOG_DECADES) / 2, top) if is_log else (0, 1.4 * level)
            peak = self._spectra[0][1].principal_frequency
            curves.append(Curve("principal frequency", [peak, peak], y_range, is_guide=True))
        if level > 0 and self.show_eyes.value:
            frequency = np.linspace(0.002, 0.5**0.5, 200)
            viewing = {name: control.value for name, control in self.viewing.items()}
            for name in SENSITIVITY_CURVES:
                sensitivity = contrast_sensitivity(name, frequency, **viewing)
                curves.append(Curve(f"{name}, scaled", frequency, level * sensitivity, is_guide=True))
        self.plot.draw(curves, x_label, "power x pixels", log_y=is_log, y_range=y_range)


def _dots_level(curve: Curve) -> float:
    """Return the height of the dots' spectrum, short of a periodic mask's spikes unless there is nothing else."""
    power = curve.y[curve.x >= PICTURE_BAND]
    if not power.size:
        return 0.0
    usual = float(np.percentile(power, 90))
    return usual if usual > 1e-9 * power.max() else float(power.max())


def _summary(spectra: list[tuple[str, Spectrum]]) -> str:
    name, first = spectra[0]
    sentences = [f"Principal frequency of {name}: {first.principal_frequency:.3f}."]
    if first.segments > 1:
        sentences.append(f"Averaged over {first.segments} segments.")
    if len({each.power.shape for _, each in spectra}) > 1:
        sentences.append("The layers differ in shape, so their rings hold different frequencies.")
    return " ".join(sentences)
