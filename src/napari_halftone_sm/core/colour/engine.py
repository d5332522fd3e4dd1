"""The engine for a palette."""

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..anneal.engine import Course, Dots
from ..anneal.options import Options
from ..filtering import Filter
from ..parallel import Team, row_strips
from ..progress import Report, silent
from ..random_bits import random_stream
from .gamut import GAMUTS
from .lab import encode_srgb
from .mixing import mixer_for
from .palette import Palette, ink_light
from .search import Search
from .sweep import sweep_band
from .target import Target

QUALITY_PASSES = {"draft": 33, "standard": 330, "best": 4400}


@dataclass(frozen=True, eq=False)
class PaletteEngine:
    """See ``Engine``. ``tone`` is (H, W, 3) linear light or uint8 sRGB, and energies are squared Lab differences."""

    options: Options
    palette: Palette
    gamut: str
    dtype = np.uint8
    working_bytes = 84

    def __post_init__(self) -> None:
        checks.one_of("gamut", self.gamut, GAMUTS)
        options = self.options
        clashes = {
            f"model={options.model!r}": options.is_inoue,
            "sharpen": options.sharpen,
            "levels": options.levels != 2,
            "gray_levels": options.gray_levels != 256,
            "An eye with three axes": options.eye.ndim != 2,
        }
        for name, is_given in clashes.items():
            if is_given:
                raise ValueError(f"{name} is for gray, and does not combine with palette. Leave one of them out.")

    @property
    def reach(self) -> int:
        return max(self.options.eye.shape) // 2

    def anneal(
        self,
        tone: np.ndarray,
        team: Team,
        report: Report = silent,
        *,
        region: np.ndarray | None = None,
        earlier: np.ndarray | None = None,
        mobility: np.ndarray | None = None,
        stream: tuple[int, ...] = (),
    ) -> Dots:
        if earlier is not None and not 0 <= earlier.min() <= earlier.max() < len(self.palette):
            raise ValueError(f"start holds ink {earlier.max()}, and the palette has inks 0 to {len(self.palette) - 1}.")
        course = Course(report, sweep_band)
        target = Target(tone.shape[:2], mixer_for(self.palette, self.gamut), self.options, team, course.pause)
        search = Search(target, region, random_stream(self.options.seed, stream), course)
        return course.finish(search.run(tone, earlier, mobility))

    def recognized(self, halftone: np.ndarray, team: Team) -> np.ndarray:
        """Return float32 sRGB: the light of the inks, blurred by the eye and then encoded."""
        seen, eye = np.empty((*halftone.shape, 3), np.float32), Filter(self.options.eye)
        for channel, light in enumerate(ink_light(self.palette).T):
            seen[..., channel] = eye(light[halftone], self.options.boundary, team)

        def encode(rows: slice) -> None:
            seen[rows] = encode_srgb(seen[rows])

        team.map(encode, row_strips(halftone.shape))
        return seen

    def errors(self, tone: np.ndarray, halftone: np.ndarray, team: Team) -> np.ndarray:
        target = Target(halftone.shape, mixer_for(self.palette, self.gamut), self.options, team, lambda: None)
        target.mix(tone)
        target.find_slopes(np.empty_like(target.xyz))
        return target.energies(halftone)

    def mask(self, tone: np.ndarray, halftone: np.ndarray, team: Team, stream: tuple[int, ...] = ()) -> np.ndarray:
        raise ValueError("A halftone with a palette has no mask: one threshold cannot choose among any of its inks.")
