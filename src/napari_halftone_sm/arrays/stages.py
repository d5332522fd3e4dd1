"""A layer of a dask graph whose tasks are written only when they are asked for.

A huge image has hundreds of thousands of tasks. One slice of the result needs a few dozen of them.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from dask.highlevelgraph import Layer, MaterializedLayer

Index = tuple[int, ...]


class Stage(Layer):
    """The tasks ``(name, *index)`` over a grid. ``tasks_at(index)`` gives one of them, and any helpers that it has."""

    has_legacy_tasks = False

    def __init__(self, name: str, grid: Index, tasks_at: Callable[[Index], dict[Any, Any]]) -> None:
        super().__init__()
        self.name, self.grid, self.tasks_at = name, grid, tasks_at

    def is_materialized(self) -> bool:
        return "_tasks" in vars(self)

    def get_output_keys(self) -> set[Any]:
        return {(self.name, *index) for index in np.ndindex(self.grid)}

    def cull(self, keys: set[Any], all_hlg_keys: Collection[Any]) -> tuple[Any, dict[Any, set[Any]]]:
        tasks: dict[Any, Any] = {}
        wanted = list(filter(self._is_own, keys))
        while wanted:
            if (key := wanted.pop()) not in tasks:
                tasks |= self.tasks_at(key[1:])
                wanted += filter(self._is_own, tasks[key].dependencies)
        needs = {key: {each for each in task.dependencies if each not in tasks} for key, task in tasks.items()}
        return MaterializedLayer(tasks, annotations=self.annotations), needs

    def __getitem__(self, key: Any) -> Any:
        return self.tasks_at(key[1:])[key] if self._is_own(key) else self._tasks[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    @cached_property
    def _tasks(self) -> dict[Any, Any]:
        return {key: task for index in np.ndindex(self.grid) for key, task in self.tasks_at(index).items()}

    def _is_own(self, key: Any) -> bool:
        return isinstance(key, tuple) and key[0] == self.name
