"""What every widget does: rows from declared options, work in the background, messages, and presets."""

import os
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from napari.utils.notifications import notification_manager, show_warning
from qtpy.compat import isalive
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QApplication, QPushButton

from ...api.declarations import Declared, options_of
from ...core.progress import Progress
from ...files.presets import Preset, find_preset, preset_path, write_preset
from ..actions import Work
from ..console import prepare
from ..jobs import JobRunner
from ..layers.display import is_computing, stop_computing
from ..layers.outputs import Outcome
from ..layers.results import show, showing
from ..layers.sources import unwrapped
from .dialogs import show_help
from .fields import Context
from .frame import USER_ERRORS, Frame
from .layer_choice import LayerChoice
from .option_rows import OptionRows
from .preset_menu import PresetMenu
from .run_bar import RunBar

SETTLE_MILLISECONDS = 60
PATIENCE_MILLISECONDS = 400  # work that starts by itself gets so long before Run turns into Cancel under the pointer


class Panel(Frame):
    """A subclass names its ``command``, adds rows, and gives ``_start`` and ``_code``. Its docstring is its help."""

    command = ""  # under which its presets are kept, and which takes them on the command line

    def __init__(self, napari_viewer: Any, run_text: str = "Run", run_tooltip: str = "Press it to start.") -> None:
        super().__init__(RunBar(run_text, run_tooltip, self.run, self.cancel))
        self.viewer = unwrapped(napari_viewer)
        self.layers: list[Any] = []
        context = Context(self.viewer, self._chosen_layer, self._device, self._pixel_size, self._launch_for_field)
        self.options = OptionRows(self.form, self.advanced, context, self._on_option_changed)
        self._needed: list[Any] = []
        self._cautions: list[str] = []
        self._is_closed = self._is_unasked = self._was_asked = False
        self._runner = JobRunner(self)
        self._runner.progressed.connect(self._on_progress)
        self._runner.cautioned.connect(self._on_cautions)
        self._runner.failed.connect(self._on_failure)
        self._runner.busy_changed.connect(self._on_busy)
        self._settle = self._timer(SETTLE_MILLISECONDS, self._on_settle_timer)
        self._patience = self._timer(PATIENCE_MILLISECONDS, self._show_state)
        self._watch = self._timer(SETTLE_MILLISECONDS, self._show_state)  # napari tells nobody when a slice is given up
        self._add_buttons()
        events = self.viewer.layers.events
        for emitter in (events.inserted, events.removed, events.reordered, events.renamed):
            emitter.connect(self._on_layers_changed)

    @property
    def is_busy(self) -> bool:
        return self._runner.is_busy or self._settle.isActive()

    def run(self) -> None:
        """Do what the main button does."""
        self._settle.stop()
        self._guarded(self._start)

    def cancel(self) -> None:
        """Stop the run, and the computing of slices of its lazy layers."""
        self._settle.stop()
        computing = list(filter(is_computing, [*self.layers, *self._needed]))
        for layer in computing:
            stop_computing(layer)
        if self._runner.is_busy or computing:
            self._runner.cancel()
            self._show_state()
            self.say("Cancelled." + " The lazy layer goes on when you move to another view." * bool(computing))

    def as_python(self) -> str:
        """Return code for napari's console that repeats what the main button would do now."""
        code = self._code()
        numpy = "import numpy as np\n" * ("np.array(" in code)
        return f"{numpy}import napari_halftone_sm as ht\n\n{code}\n"

    def save_preset(self, name: str) -> None:
        """Keep the settings under a name, for later runs of napari and for ``--preset``."""
        path = preset_path(self.command, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_preset(path, self._preset())
        self.say(f"Saved the preset {name.strip()!r}.")

    def export_preset(self, path: str | os.PathLike[str]) -> None:
        write_preset(path, self._preset())
        self.say(f"Saved {Path(path).name}.")

    def load_preset(self, file_or_name: str | os.PathLike[str]) -> None:
        preset = find_preset(file_or_name, self.command)
        every = [getattr(control, "line_edit", control) for control in self.form.controls + self.advanced.controls]
        before = [(control, control.value) for control in every]
        try:
            for key, control in self._own_controls().items():
                if key in preset.controls:
                    control.value = preset.controls[key]
            unused = self._apply(preset)
        except (*USER_ERRORS, KeyError, AttributeError) as error:
            for control, value in before:
                with suppress(ValueError):  # a choice that an earlier preset brought may be gone
                    control.value = value
            raise ValueError(f"The preset {Path(file_or_name).name!r} cannot be used: {error}") from None
        finally:
            self._show_relevant()
        cautions = [f"This widget has no row for the preset's {', '.join(unused)}."] * bool(unused)
        self._bar.say(f"Loaded the preset {Path(file_or_name).name!r}.", cautions)

    def _start(self) -> None:
        raise NotImplementedError

    def _code(self) -> str:
        raise NotImplementedError

    def _add_options(self, options: Any, without: Collection[str] = (), is_folded: bool | None = None) -> None:
        """Add rows for a function's declared options, or for the given ones. Each becomes an attribute."""
        declared: Mapping[str, Declared] = options_of(options) if callable(options) else options
        self.options.declared |= declared
        for name, each in declared.items():
            if name not in (*without, "workers", *self.options.fields):
                field = self.options.add(each, is_folded)
                if not hasattr(self, name):
                    setattr(self, name, field.handle)

    def _idle(self) -> set[str]:
        """Name the options that the others leave without effect. Their rows are hidden, and their values unused."""
        return set()

    def _show_relevant(self) -> None:
        self.options.show_relevant(self._idle)

    def _chosen_layer(self) -> Any:
        return None

    def _device(self) -> str | None:
        return None

    def _pixel_size(self) -> tuple[float, ...] | None:
        return None

    def _launch_for_field(self, then: Callable[[Any], object], action: str, layer: Any, **options: Any) -> None:
        def hand_on(outcome: Outcome) -> None:
            then(show(self.viewer, outcome, selects=False)[0])

        self._guarded(lambda: self._launch(prepare(self.viewer, action, layer, **options), [layer], hand_on))

    def _on_option_changed(self) -> None:
        self._show_relevant()

    def _on_settled(self) -> None:
        """Answer a change of controls, once they have stopped moving."""

    def _changed(self, *_: object) -> None:
        if not self._is_closed:
            self._settle.start()

    def _preset(self) -> Preset:
        return Preset(self.command, self.options.values(), self._control_values())

    def _control_values(self) -> dict[str, Any]:
        return {key: control.value for key, control in self._own_controls().items()}

    def _own_controls(self) -> dict[str, Any]:
        """Return the plain controls that stand for no declared option."""
        declared = [control for field in self.options.fields.values() for control in field.controls]
        return {
            control.name: control
            for control in self.form.controls + self.advanced.controls
            if not isinstance(control, LayerChoice)
            and not any(control is each for each in declared)
            and isinstance(control.value, (bool, int, float, str))
        }

    def _apply(self, preset: Preset) -> list[str]:
        """Set the rows to a preset's options, and name those that have none."""
        self.options.set(preset.options)
        return [name for name in preset.options if name not in self.options.fields]

    def _launch(self, work: Work, needed: list[Any], then: Callable[[Outcome], object] | None = None) -> None:
        """Start work, which is cancelled if a ``needed`` layer is removed. By default its layers are then shown."""
        self.say("")
        self._needed, self._was_asked = needed, not self._is_unasked
        if self._is_unasked and not self._bar.is_working:
            self._patience.start()
        else:
            self._patience.stop()
        self._runner.start(work, lambda outcome: self._finish(outcome, then or self._show))

    def _finish(self, outcome: Outcome, then: Callable[[Outcome], object]) -> Iterator[None]:
        self._bar.say(outcome.message, self._cautions)
        try:
            if isinstance(steps := then(outcome), Generator):
                yield from steps
        except USER_ERRORS as error:
            self.say(str(error))

    def _show(self, outcome: Outcome, keep: bool = False, selects: bool = True) -> Iterator[None]:
        self.layers = []
        yield from showing(self.viewer, outcome, self.layers, keep, selects=selects)
        for layer in self.layers:
            layer.events.set_data.connect(self._show_state)
        self._show_state()
        self._on_shown(outcome)

    def _on_shown(self, outcome: Outcome) -> None:
        """Take up what else an outcome holds, now that its layers are in ``layers``."""

    def _on_cautions(self, sentences: list[str]) -> None:
        self._cautions = sentences
        if sentences and not self.docking.is_in_front:
            show_warning(" ".join(sentences))

    def _on_failure(self, error: Exception) -> None:
        self._bar.say(str(error) or type(error).__name__, self._cautions)
        if not isinstance(error, USER_ERRORS):
            notification_manager.receive_error(type(error), error, error.__traceback__)

    def _on_progress(self, reports: list[Progress]) -> None:
        self._bar.show_progress(reports[-1])

    def _on_busy(self, is_busy: bool) -> None:
        if not is_busy:
            self._needed = []
            self._patience.stop()
        self._show_state()

    def _show_state(self, *_: object) -> None:
        if not isalive(self):
            return
        if self._runner.is_busy:
            self._bar.set_working(not self._patience.isActive())
        else:
            self._bar.set_working(any(map(is_computing, self.layers)), "computing the slice in view")
            if self._bar.is_working:
                self._watch.start()
        self.cancel_button.setEnabled(self._runner.is_busy or self._bar.is_working)

    def _on_settle_timer(self) -> None:
        self._is_unasked = True
        try:
            self._on_settled()
        finally:
            self._is_unasked = False

    def _on_layers_changed(self, *_: object) -> None:
        if any(layer not in self.viewer.layers for layer in self._needed):
            self._runner.cancel()
            self.say("Stopped, because a layer in use was removed.")
        self.layers[:] = [layer for layer in self.layers if layer in self.viewer.layers]
        for control in self.form.controls + self.advanced.controls:
            if isinstance(control, LayerChoice):
                control.reset_choices()

    def _on_closed(self) -> None:
        self._is_closed = True
        self._settle.stop()
        self._runner.cancel()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._is_closed = False

    def _add_buttons(self) -> None:
        self.presets_button = QPushButton("Presets")
        self.presets_button.setToolTip("Use it to keep these settings under a name, or to bring back saved ones.")
        self.presets_button.setMenu(PresetMenu(self, self._guarded))
        self.footer.addWidget(self.presets_button)
        self.presets_button.setVisible(bool(self.command))
        tooltip = "Use it to repeat this run from the console or a script."
        self.copy_button = self._button(self.footer, "Copy as Python", tooltip, self._copy)
        self.help_button = self._button(self.footer, "Help", "Say what this widget does.", lambda: show_help(self))
        # The main button has taken its place on the screen, but scripts may still press it.
        self.cancel_button = self._button(self.footer, "Cancel", "Stop the work.", self.cancel)
        self.cancel_button.hide()
        self.cancel_button.setEnabled(False)

    def _timer(self, milliseconds: int, slot: Callable[[], object]) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setInterval(milliseconds)
        timer.timeout.connect(slot)
        return timer

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.as_python())
        self.say("Copied. Paste it into napari's console.")
