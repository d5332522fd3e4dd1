"""The freely licensed pictures that the network learns from. NOTICE credits them."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from skimage import data

TEXTURES = ("brick", "grass", "gravel", "hubble_deep_field", "retina", "text")
OBJECTS = ("astronaut", "coffee", "rocket")
DEBIAN_PACKAGE = "lomiri-wallpapers-16.04"
WALLPAPERS = (
    "aitzgorri_by_Aitzol_Berasategi",
    "friends_by_Aitzol_Berasategi",
    "life_by_Aitzol_Berasategi",
    "picosdeeuropa_by_Aitzol_Berasategi",
    "sunset_by_Aitzol_Berasategi",
    "Picture_0B_by_freespace",
    "Picture_1A_by_freespace",
    "seeding_by_Clements_Engelhardt",
    "Wine_by_Jakkub_Mede",
)


def training_pictures(work: Path) -> list[Image.Image]:
    from sklearn.datasets import load_sample_images

    # Sharp objects teach more than all-over textures and soft wallpapers do, so they are drawn more often.
    arrays = [getattr(data, name)() for name in TEXTURES + 4 * OBJECTS] + 2 * list(load_sample_images().images)
    pictures = [Image.fromarray(array).convert("RGB") for array in arrays]
    for path in _wallpapers(work):
        picture = Image.open(path).convert("RGB")
        picture.thumbnail((1400, 1400), Image.Resampling.LANCZOS)  # small enough to lose the JPEG's artefacts
        pictures.append(picture)
    return pictures


def _wallpapers(work: Path) -> list[Path]:
    """Unpack Debian's package into the work folder, without installing it."""
    folder = work / "usr/share/backgrounds"
    if not folder.exists():
        with tempfile.TemporaryDirectory() as download:
            subprocess.run(["apt-get", "download", DEBIAN_PACKAGE], cwd=download, check=True)
            subprocess.run(["dpkg", "--extract", next(Path(download).glob("*.deb")), work], check=True)
    return [folder / f"{name}.jpg" for name in WALLPAPERS]
