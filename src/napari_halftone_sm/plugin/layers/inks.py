"""What a halftone's indices stand for: even levels, uneven tones, or the inks of a palette."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arrays.sources import looked_up
from ...core.colour.palette import Palette, ink_light


class Inks(NamedTuple):
    levels: int | tuple[float, ...] = 2
    palette: Palette | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Inks":
        """Take them from a function's options, or from a layer's metadata."""
        if (palette := options.get("palette")) is not None:
            return cls(palette=palette)
        levels = options.get("levels")
        return cls(2 if levels is None else tuple(map(float, levels)) if np.ndim(levels) else int(levels))

    @property
    def count(self) -> int:  # type: ignore[override]
        if self.palette is not None:
            return len(self.palette)
        return self.levels if isinstance(self.levels, int) else len(self.levels)

    @property
    def options(self) -> dict[str, Any]:
        """As ``write``, ``score`` and ``simulate`` take them, and as a layer's metadata holds them."""
        if self.palette is not None:
            return {"palette": self.palette}
        return {} if self.levels == 2 else {"levels": self.levels}

    @property
    def shades(self) -> np.ndarray | None:
        """Each index's linear light or tone, where that is not in proportion to the index."""
        if self.palette is not None:
            return ink_light(self.palette)
        return None if isinstance(self.levels, int) else np.array(self.levels, np.float32)

    def seen(self, indices: Any) -> Any:
        """Return uint8 colours for a palette, and otherwise tone."""
        if self.palette is not None:
            return looked_up(self.palette.colours, indices)
        shades = np.linspace(0, 1, self.count, dtype=np.float32) if self.shades is None else self.shades
        return looked_up(shades, indices)

    def colormap(self) -> Any:
        """Return the colormap that gives each index its ink, for thumbnails, 3-D and ordinary layers."""
        from napari.utils import Colormap

        assert self.palette is not None
        return Colormap(self.palette.colours / 255, name=f"inks {hash(self.palette.colours.tobytes()) % 16**8:x}")
