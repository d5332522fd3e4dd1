"""The Open widget."""

from typing import Any

from magicgui.widgets import FileEdit

from ...files.reading import MAX_PIXELS, SUFFIXES
from ..console import call_text, prepare
from ..parts import controls
from ..parts.panel import Panel


class OpenWidget(Panel):
    """Open reads a file upright and with black as black, also a fax or a MinIsWhite TIFF that napari's own reader
    shows as a negative. It keeps the resolution, and the options that this plugin saved in the file.

    Give a chunk size to open a TIFF that is larger than memory.
    """

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, "Open")
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in SUFFIXES)
        self.path = self.form.add(
            "File",
            FileEdit(filter=f"Images ({patterns});;All files (*)"),
            "A TIFF, PNG, BMP, Netpbm or JPEG file, or a zarr array.",
        )
        self.chunk = self.advanced.add(
            "Chunk", controls.whole(None, 15, 16384, "read it all"), "Read lazily, in chunks of this side."
        )
        limit = controls.whole(MAX_PIXELS // 10**6, 1, 10**6)
        self.megapixels = self.advanced.add("Limit, Mpx", limit, "Refuse a file that claims more megapixels.")

    def _request(self) -> tuple[str, dict[str, Any]]:
        if not self.path.line_edit.value.strip():
            raise ValueError("Choose a file to open.")
        chunk = self.chunk.value if self.chunk.value > self.chunk.min else None
        return str(self.path.value), {"chunk": chunk, "max_pixels": self.megapixels.value * 10**6}

    def _start(self) -> None:
        path, options = self._request()
        self._launch(prepare(self.viewer, "open", path, **options), [])

    def _code(self) -> str:
        return "layers = " + call_text("open", *self._request())
