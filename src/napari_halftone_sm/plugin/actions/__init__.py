"""What the buttons do, without Qt. ``ht.run`` calls the same functions.

An action takes the viewer, a layer and options on the main thread, and returns the work for a worker to do.
"""

from collections.abc import Callable

from ...core.progress import Report
from ..layers.outputs import Outcome

Work = Callable[[Report], Outcome]

LAZY_MESSAGE = "The result is lazy: slices are computed as you view or save them."
