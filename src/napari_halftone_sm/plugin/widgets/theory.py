"""The Theory widget."""

from typing import Any

from ... import theory
from ...api.anneal import anneal
from ...api.declarations import options_of
from ...core.progress import Report
from ...files.record import KEY, make_record, recorded_gray_levels
from ..actions.restoring import carried_mask
from ..layers.outputs import Outcome, Output
from ..layers.sources import source_of
from ..parts import charts, controls
from ..parts.charts import Chart
from ..parts.eye_rows import EyeField
from ..parts.fields import Context
from ..parts.layer_choice import LayerChoice
from ..parts.plot_panel import PlotPanel

EXACT, SAMPLED = "Bayes-optimality, exact", "Bayes-optimality, sampled"
SPINS, WINDOW = "spin couplings", "dots in a window"
MAGNETIZATION, DEGENERACY, INFORMATION = "magnetization", "degeneracy", "mutual information"


class TheoryWidget(PlotPanel):
    """Theory plots the paper's analytic results, and follows the controls.

    Bayes-optimality draws images from the Q-Ising prior at J0, dithers them and restores them at other couplings: the
    error is least at J0. The exact curve sums over every image of a tiny lattice. The sampled one takes a while, and
    waits for Plot.

    The window is appendix A. Magnetization, degeneracy and mutual information are appendix B.
    """

    command = "theory"

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "Plot", "Press it for a plot that does not follow the controls by itself.")
        add = self.form.add
        topics = (EXACT, SAMPLED, SPINS, WINDOW, MAGNETIZATION, DEGENERACY, INFORMATION)
        self.topic = add("Topic", controls.choice(topics), "Choose which of the paper's results to plot.")
        self.coupling = add(
            "Coupling J0", controls.real(0.25, 1e-5, 1e4, 0.05), "Raise it for a prior of smoother images."
        )
        self.gray_levels = add("Input steps (Q)", controls.whole(4, 2, 256), "Raise it for images with more grays.")
        self.exact_side = add(
            "Lattice side", controls.whole(3, 1, 4), "Every image of this side is summed over. Lower it for a large Q."
        )
        self.side = add(
            "Image side", controls.whole(64, 2, 4096), "Raise it for a smoother curve, at the cost of time."
        )
        self.samples = add("Samples", controls.whole(8, 2, 1000), "Images to draw. Raise it for shorter error bars.")
        self.beta = add("Beta", controls.real(1, 0, 1e4, 0.1), "The inverse temperature. Raise it for less chance.")
        self.gray = add("Gray", controls.whole(1, 0, 255), "Set it to the window's level, under Q.")
        self.start = add(
            "Start", controls.real(0, 0, 255, 0.25), "The level to iterate from. Change it to find another solution."
        )
        self.threshold = add(
            "Threshold", controls.whole(1, 0, 255), "Set it to the dither's constant threshold, under Q."
        )
        self.signal_to_noise = add(
            "Signal to noise",
            controls.real(1, 0, 1000, 0.5),
            "a0 / a of the Gaussian channel. Raise it for a cleaner one.",
        )
        tooltip = "Choose one to count the images that give it, under the mask that it carries."
        self.halftone = add("Halftone", LayerChoice(self.viewer, optional=True), tooltip)
        self.eye = EyeField(options_of(anneal)["eye"]._replace(default="inoue"), self.form, Context(None))
        self.seed = self.advanced.add("Seed", controls.whole(0, 0, 2**31 - 1), "Change it to draw other images.")
        self.draw_button = self._button(
            self.actions_row,
            "Add image",
            "Press it to see an image drawn from the prior, as a layer.",
            self.add_drawn_image,
            1,
        )
        controls.on_change(self.form.controls, self._show_relevant)
        controls.on_change(self.form.controls, self._changed)
        self._show_relevant()
        self._changed()

    def add_drawn_image(self) -> None:
        options = {
            "coupling": self.coupling.value,
            "gray_levels": self.gray_levels.value,
            "shape": (self.side.value,) * 2,
            "seed": self.seed.value,
        }

        def work(report: Report) -> Outcome:
            settings = {
                "name": f"prior at J0 = {options['coupling']:g}",
                "rgb": False,
                "contrast_limits": (0, options["gray_levels"] - 1),
                "metadata": {KEY: make_record("draw_prior", "levels", options)},
            }
            return Outcome([Output(None, "theory", "levels", theory.draw_prior(**options, progress=report), settings)])

        self._launch(work, [])

    def _topics(self) -> dict[str, tuple[Any, list[Any]]]:
        """Give each topic's chart, and its arguments: controls or plain values."""
        prior = [self.coupling, self.gray_levels]
        return {
            EXACT: (charts.bayes, [*prior, self.exact_side, None, 0]),
            SAMPLED: (charts.bayes, [*prior, self.side, self.samples, self.seed]),
            SPINS: (charts.spins, [self.eye, self.gray_levels]),
            WINDOW: (charts.window, [self.beta, self.gray_levels, self.gray]),
            MAGNETIZATION: (charts.magnetization, [*prior, self.start]),
            DEGENERACY: (charts.degeneracy, prior),
            INFORMATION: (charts.information, [*prior, self.threshold, self.signal_to_noise]),
        }

    def _chart(self) -> Chart:
        make, arguments = self._topics()[self.topic.value]
        return make(*(getattr(argument, "value", argument) for argument in arguments))

    def _show_relevant(self) -> None:
        topic = self.topic.value
        used = [self.topic, *self._topics()[topic][1], *[self.halftone] * (topic == DEGENERACY)]
        for control in self.form.controls:
            self.form.show_rows(any(control is each for each in used), control)
        self.eye.show(topic == SPINS)
        self.fold.setVisible(topic == SAMPLED)
        self.draw_button.setVisible(topic == SAMPLED)

    def _on_settled(self) -> None:
        self._runner.cancel()
        self.plot.draw([], "coupling J", "squared error")
        if self.topic.value == SAMPLED:
            self.say("Press Plot to draw and restore the images.")
        else:
            self.run()

    def _start(self) -> None:
        chart, layer = self._chart(), self.halftone.chosen if self.topic.value == DEGENERACY else None
        source = None if layer is None else source_of(self.viewer, layer, "current")

        def work(report: Report) -> Outcome:
            curves, remark = chart.make(report)
            return Outcome([], remark if source is None else f"{remark} {_degeneracy_of(source)}", curves)

        def draw(outcome: Outcome) -> None:
            self.plot.draw(outcome.details, chart.x_label, chart.y_label, log_x=chart.log_x)

        self._launch(work, [] if layer is None else [layer], draw)

    def _code(self) -> str:
        return self._chart().code


def _degeneracy_of(source: Any) -> str:
    record = source.record() or {}
    if (mask := carried_mask(source, record)) is None:
        raise ValueError(f"{source.name!r} carries no mask: choose a layer made by Anneal, or by Dither with a mask.")
    gray_levels = recorded_gray_levels(record)
    return f"{source.name}: {theory.halftone_degeneracy(source.data, mask, gray_levels):.4f} at {gray_levels} levels."
