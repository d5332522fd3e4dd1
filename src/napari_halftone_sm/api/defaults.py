"""The defaults of the public functions. Widgets, the command line and saved files read them here."""

import inspect
from typing import Any

NOT_OPTIONS = ("progress", "workers")  # these never change a result


def defaults_of(function: Any) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {
        each.name: each.default
        for each in parameters
        if each.default is not each.empty and each.name not in NOT_OPTIONS
    }
