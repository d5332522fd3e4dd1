"""What the buttons do, without Qt. ``ht.run`` calls the same functions.

An action takes the viewer, a layer and options on the main thread, and returns the work for a worker to do.
"""

from collections.abc import Callable

from ...core.progress import Report
from ..layers.results import Outcome

Work = Callable[[Report], Outcome]
