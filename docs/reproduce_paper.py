"""Draw the counterpart of each of the paper's figures, and print the numbers that docs/paper.md reports."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from skimage import color, data

import napari_halftone_sm as ht

IMAGES = Path(__file__).with_name("images")
EYE_WINDOW, MOUTH_WINDOW = np.s_[70:130, 160:220], np.s_[110:190, 125:205]
FREQUENCY = "cycles per pixel"


def sheet(rows: int, columns: int) -> tuple[Figure, list]:
    figure = Figure(figsize=(2.9 * columns, 2.8 * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns).flat)


def picture(axes, values: np.ndarray, title: str, **look) -> None:
    axes.imshow(values, **{"cmap": "gray"} | look)
    axes.set_title(title, fontsize=9)
    axes.set_axis_off()


def plot(axes, curves: dict, title: str, x_label: str, y_label: str, **settings) -> None:
    for label, (x, y) in curves.items():
        axes.plot(x, y, label=label, linewidth=1)
    axes.set(xlabel=x_label, ylabel=y_label, **settings)
    axes.set_title(title, fontsize=9)
    axes.legend(fontsize=7)


def histogram(tone: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(256), np.bincount(np.rint(255 * tone).astype(int).ravel(), minlength=256) / tone.size


def draw_pictures(gray: np.ndarray, annealed: ht.Annealed, smoothed: dict, spectra: dict) -> Figure:
    figure, axes = sheet(3, 5)
    reduced, bayer = gray // 16, ht.dither(gray, ht.bayer_matrix(4), gray_levels=16)
    panels = {
        "Fig. 2, 4, 10: original": gray,
        "Fig. 2: 16 levels": reduced,
        "Fig. 2: Bayer 4x4": bayer,
        "Fig. 3: 16 levels, close": reduced[EYE_WINDOW],
        "Fig. 3: Bayer, close": bayer[EYE_WINDOW],
        "Fig. 4: halftone": annealed.halftone,
        "Fig. 4: mask": annealed.mask,
        "Fig. 4: recognized": annealed.recognized,
        "Fig. 5: halftone, close": annealed.halftone[MOUTH_WINDOW],
        "Fig. 3: original, close": gray[EYE_WINDOW],
        **{f"Fig. 10: mean filter, n = {passes}": image for passes, image in smoothed.items()},
    }
    for title, values in panels.items():
        picture(axes.pop(0), values, title)
    for name, spectrum in spectra.items():
        picture(axes.pop(0), np.log10(spectrum.power), f"Fig. 7: {name}, log power", cmap="viridis", vmin=-8, vmax=-5)
    return figure


def draw_plots(gray: np.ndarray, annealed: ht.Annealed, smoothed: dict, spectra: dict, bayes: dict) -> Figure:
    figure, axes = sheet(3, 4)
    theory, levels = ht.theory, ("gray level", "share of pixels")
    degrees = np.linspace(0, 60, 300)
    one_pixel_a_degree = {"dpi": 25.4, "distance_mm": 180 / np.pi}
    names = ("analoui-allebach", "mannos-sakrison")
    curves = {name: (degrees, ht.contrast_sensitivity(name, degrees, **one_pixel_a_degree)) for name in names}
    plot(axes[0], curves, "Fig. 1", "cycles per degree", "sensitivity")
    original = {"original": histogram(gray / 255)}
    plot(axes[1], {"recognized": histogram(annealed.recognized)} | original, "Fig. 6", *levels, ylim=(0, 0.05))
    plot(axes[2], {"mask": histogram(annealed.mask / 255)} | original, "Fig. 6", *levels, ylim=(0, 0.015))
    curves = {name: (each.frequency, each.radial) for name, each in spectra.items()}
    plot(axes[3], curves, "Fig. 8", FREQUENCY, "power", yscale="log")
    curves = {f"n = {passes}": histogram(image) for passes, image in smoothed.items()}
    plot(axes[4], curves | original, "Fig. 9", *levels, ylim=(0, 0.015))
    for place, (size, level) in zip(axes[5:7], ((9, 3), (25, 15)), strict=True):
        counts = np.arange(size + 1) / size
        curves = {f"beta = {beta}": (counts, theory.window_distribution(beta, size, level)) for beta in (0.1, 1, 10)}
        plot(place, curves, f"Fig. 11: Q = {size}, g = {level}", "share of white dots", "probability")
    inverse = np.linspace(0.05, 5, 100)
    curves = {f"Q = {size}": (inverse, [theory.degeneracy(1 / each, size) for each in inverse]) for size in (3, 4)}
    plot(axes[7], curves, "Fig. 12", "1 / J0", "degeneracy, nats")
    couplings = np.linspace(0, 6, 61)
    curves = {"dither": (couplings, [theory.mutual_information(each, 3, 1) for each in couplings])}
    for ratio in (0.5, 1, 2):
        curves[f"a0/a = {ratio}"] = couplings, [theory.gaussian_information(each, 3, ratio) for each in couplings]
    plot(axes[8], curves, "Fig. 13", "J0", "information, nats")
    for place, (name, curve) in zip(axes[9:11], bayes.items(), strict=True):
        place.errorbar(curve.couplings, curve.error, curve.error_bar, fmt="none")
        curves = {"mean": (curve.couplings, curve.error), "rounded": (curve.couplings, curve.rounded_error)}
        plot(place, curves, f"Section IV B: {name}, J0 = 0.25", "J", "squared error", xscale="log")
    history = {"energy": (np.arange(len(annealed.energy)), annealed.energy)}
    plot(axes[11], history, "Section III: annealing", "round", "energy per pixel")
    return figure


def print_numbers(gray: np.ndarray, annealed: ht.Annealed, smoothed: dict, spectra: dict, bayes: dict) -> None:
    theory = ht.theory
    system = theory.spin_system(gray)
    print(f"energy: annealer {annealed.energy[-1]:.2f}, spins {system.energy(annealed.halftone) / gray.size:.2f}")
    print(f"least coupling {system.couplings.data.min():.1f}")
    others = {"bayer": ht.dither(gray, ht.bayer_matrix(4), gray_levels=16), "floyd-steinberg": ht.diffuse(gray)}
    print("energy of", {name: round(ht.score(gray, dots).inoue_energy) for name, dots in others.items()})
    for passes, image in ({0: annealed.recognized} | smoothed).items():
        gap = np.abs(histogram(image)[1] - histogram(gray / 255)[1]).sum() / 2
        print(f"n = {passes}: {ht.score(gray, image).psnr:.2f} dB, histogram distance {gap:.2f}")
    print(f"correlation of mask and image {np.corrcoef(annealed.mask.ravel(), gray.ravel())[0, 1]:.3f}")
    for name, each in spectra.items():
        low, high = (each.radial[(each.frequency > a) & (each.frequency < b)].mean() for a, b in ((0, 0.1), (0.3, 0.5)))
        print(f"{name}: power under 0.1 over that at 0.3 to 0.5 cycles per pixel {low / high:.2f}")
    for name, curve in bayes.items():
        print(f"{name}: least error {curve.error.min():.4f} at J = {curve.couplings[curve.error.argmin()]}")
    print(f"P(n = g) at beta 10, Q 9, g 3: {theory.window_distribution(10, 9, 3)[3]:.3f}")
    for size in (3, 4):
        print(
            f"degeneracy at Q = {size}, J0 = 0, 1, 100:",
            [round(theory.degeneracy(each, size), 3) for each in (0, 1, 100)],
        )
    gaussian = [round(theory.gaussian_information(1, 3, ratio), 3) for ratio in (0.5, 1, 2)]
    print(f"information at J0 = 1: dither {theory.mutual_information(1, 3, 1):.3f}, Gaussian {gaussian}")


if __name__ == "__main__":
    gray = np.rint(255 * color.rgb2gray(data.astronaut()[:400, 60:460])).astype(np.uint8)
    annealed = ht.anneal(gray, model="inoue", quality="best")
    smoothed = {n: ht.restore(annealed.halftone, method="mean-filter", passes=n).image for n in (1, 2, 20)}
    spectra = {name: ht.spectrum(getattr(annealed, name), ring_width=0.01) for name in ("halftone", "mask")}
    bayes = {
        "3x3, exact": ht.theory.bayes_curve(0.25, 4, (3, 3)),
        "64x64, sampled": ht.theory.bayes_curve(0.25, 4, (64, 64), samples=16),
    }
    draw_pictures(gray, annealed, smoothed, spectra).savefig(IMAGES / "paper-pictures.png", dpi=80)
    draw_plots(gray, annealed, smoothed, spectra, bayes).savefig(IMAGES / "paper-plots.png", dpi=90)
    print_numbers(gray, annealed, smoothed, spectra, bayes)
