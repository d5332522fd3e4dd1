"""The Anneal widget."""

import time
from collections import deque
from typing import Any

import numpy as np
from napari.layers import Labels, Shapes

from ...api.anneal import anneal
from ...api.defaults import defaults_of
from ...core.anneal.options import BOUNDARIES, MODEL_EYES, QUALITY_PASSES
from ...core.progress import Progress, Report
from ..actions import Work
from ..actions.halftoning import preview_output
from ..layers.results import LARGEST_PLAIN_PICTURE, Outcome
from ..layers.sources import source_of
from ..parts import controls
from ..parts.controls import LayerChoice
from ..parts.eye_rows import EyeRows
from ..parts.layer_panel import LayerPanel
from ..parts.plots import Curve, Plot

DEFAULTS = defaults_of(anneal)
FIRST_PREVIEW_SECONDS = 0.25  # a shorter run is over before its preview could be drawn
PREVIEW_SECONDS = 0.1
PREVIEW_SECONDS_PER_PIXEL = 1e-7  # a large preview takes long to draw, so it comes less often


class AnnealWidget(LayerPanel):
    """Anneal turns a layer into dots by simulated annealing, as you see it: contrast limits and gamma count.

    The perceptual model makes the blurred dots match the blurred image. The Inoue model is the paper's: it makes the
    blurred dots match the image itself, which sharpens edges.

    For a micromirror device or a projector, choose its blur as the eye under Advanced, and mark where the error counts
    with a Labels or Shapes layer.
    """

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "The image to halftone, as it looks now.")
        add = self.form.add
        self.model = add(
            "Model", controls.choice(MODEL_EYES, DEFAULTS["model"]), "perceptual looks best; inoue is the paper's."
        )
        self.quality = add("Quality", controls.choice(QUALITY_PASSES, DEFAULTS["quality"]), "How long to cool.")
        add = self.advanced.add
        self.eye = EyeRows(self.viewer, self.advanced)
        self.region = add(
            "Region", LayerChoice(self.viewer, (Labels, Shapes), optional=True), "Where the error counts."
        )
        self.sharpen = add("Sharpen", controls.tick(DEFAULTS["sharpen"]), "Have the dots make up for the eye's blur.")
        self.boundary = add(
            "Boundary", controls.choice(BOUNDARIES, DEFAULTS["boundary"]), "wrap gives a pattern that tiles."
        )
        self.steady = add(
            "Steady", controls.tick(DEFAULTS["steady"]), "Along the first axis, keep dots where the scene is still."
        )
        self.beta = add(
            "Fixed beta",
            controls.real(None, 0, 1000, 0.001, 5, "off"),
            "Sample at this inverse temperature, and do not cool.",
        )
        self.seed = add("Seed", controls.whole(DEFAULTS["seed"], 0, 2**31 - 1), "The same seed gives the same dots.")
        self._add_level_rows(DEFAULTS)
        self.add_mask = add("Add mask", controls.tick(), "Add the thresholds that give these dots, as a layer.")
        self.add_recognized = add("Add recognized", controls.tick(), "Add the dots as the eye sees them, as a layer.")
        self._finish_rows()
        self.plot = Plot(self.viewer, 170)
        self._add_view(self.plot)
        self._energies: list[tuple[float, float]] = []
        self._plane: tuple[int, ...] = ()
        self._fresh_previews: deque[Outcome] = deque(maxlen=1)
        self._draw_energy()

    def _request(self) -> tuple[str, dict[str, Any]]:
        is_inoue, layer = self.model.value == "inoue", self.layer.chosen
        return "anneal", {
            "model": self.model.value,
            "quality": self.quality.value,
            "eye": self.eye.value,
            "region": self.region.chosen,
            "sharpen": self.sharpen.value and not is_inoue,
            "boundary": self.boundary.value,
            "steady": self.steady.value and layer is not None and layer.ndim > 2,
            "beta": (self.beta.value or None) if is_inoue else None,
            "seed": self.seed.value,
            **self._level_options(),
            "also": ["mask"] * self.add_mask.value + ["recognized"] * self.add_recognized.value,
        }

    def _show_relevant(self) -> None:
        super()._show_relevant()
        layer = self.layer.chosen
        self.advanced.show_rows(self.model.value == "inoue", self.beta)
        self.advanced.show_rows(self.model.value != "inoue", self.sharpen)
        self.advanced.show_rows(layer is not None and layer.ndim > 2, self.steady)
        self.advanced.show_rows(layer is not None and layer.rgb, self.per_channel)

    def _watched(self, work: Work) -> Work:
        """Take previews in the worker, which alone knows when the dots stand still."""
        source, levels = source_of(self.viewer, self.layer.chosen, self.planes.value), self.levels.value
        pixels = int(np.prod(source.picture_shape))
        interval = PREVIEW_SECONDS + PREVIEW_SECONDS_PER_PIXEL * pixels
        self._energies, self._fresh_previews = [], deque(maxlen=1)
        previews = self._fresh_previews

        def watched(report: Report) -> Outcome:
            due = time.monotonic() + FIRST_PREVIEW_SECONDS

            def report_and_preview(progress: Progress) -> None:
                nonlocal due
                report(progress)
                if progress.preview is not None and time.monotonic() > due and pixels <= LARGEST_PLAIN_PICTURE:
                    previews.append(Outcome([preview_output(source, progress.plane, progress.preview(), levels)]))
                    due = time.monotonic() + interval

            return work(report_and_preview)

        return watched

    def _on_progress(self, reports: list[Progress]) -> None:
        super()._on_progress(reports)
        energies = [report for report in reports if report.energy is not None]
        for report in energies:
            if report.plane != self._plane:
                self._plane, self._energies = report.plane, []
            self._energies.append((100 * report.fraction, report.energy or 0.0))
        if energies:
            self._draw_energy()
        if self._fresh_previews:
            self._show_preview(self._fresh_previews.pop())

    def _on_busy(self, is_busy: bool) -> None:
        super()._on_busy(is_busy)
        if not is_busy:
            self._fresh_previews = deque(maxlen=1)
            self._drop_previews()

    def _draw_energy(self) -> None:
        curves = (
            [Curve("energy", [x for x, _ in self._energies], [y for _, y in self._energies])] if self._energies else []
        )
        self.plot.draw(curves, "run, %", "energy per pixel")
