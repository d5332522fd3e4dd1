"""The Theory widget's charts. Each is made from ``ht.theory``, and comes with the Python that gives its numbers."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import theory
from ...core.eye import as_eye
from ...core.progress import Report
from .plots import Curve

POINTS = 41
DECADES = 2


class Chart(NamedTuple):
    x_label: str
    y_label: str
    code: str
    make: Callable[[Report], tuple[list[Curve], str]]  # gives the curves and a remark
    log_x: bool = False


def bayes(coupling: float, gray_levels: int, side: int, samples: int | None, seed: int) -> Chart:
    def make(report: Report) -> tuple[list[Curve], str]:
        curve = theory.bayes_curve(coupling, gray_levels, (side, side), samples=samples, seed=seed, progress=report)
        span = [curve.error.min(), curve.rounded_error.max()]
        curves = [
            Curve("posterior mean", curve.couplings, curve.error, curve.error_bar if samples else None),
            Curve("rounded to a level", curve.couplings, curve.rounded_error),
            Curve("J0", [coupling, coupling], span, is_guide=True),
        ]
        return curves, f"The error is least at J = {curve.couplings[curve.error.argmin()]:.4g}; J0 is {coupling:.4g}."

    code = f"curve = ht.theory.bayes_curve({coupling}, {gray_levels}, {side, side}, samples={samples}, seed={seed})"
    return Chart("coupling J", "squared error", f"{code}\ny = [curve.error, curve.rounded_error]", make, log_x=True)


def window(beta: float, gray_levels: int, gray: int) -> Chart:
    betas = [beta / 10, beta, beta * 10]

    def make(_: Report) -> tuple[list[Curve], str]:
        counts = np.arange(gray_levels + 1)
        return [Curve(f"beta {b:.4g}", counts, theory.window_distribution(b, gray_levels, gray)) for b in betas], ""

    code = f"y = [ht.theory.window_distribution(beta, {gray_levels}, {gray}) for beta in {betas}]"
    return Chart("white dots in the window", "probability", code, make)


def spins(eye: Any, gray_levels: int) -> Chart:
    def make(_: Report) -> tuple[list[Curve], str]:
        system = theory.spin_system(np.zeros((side, side)), eye, gray_levels=gray_levels, boundary="wrap")
        first = system.couplings[[0]].toarray().reshape(side, side)
        steps = np.arange(1, side // 2 + 1)
        curves = [
            Curve("along a row", steps, first[0, steps]),
            Curve("along a diagonal", steps * 2**0.5, first[steps, steps]),
        ]
        return curves, f"Each spin has {np.count_nonzero(first):,} couplings. Positive ones are antiferromagnetic."

    side = 2 * max(as_eye(eye).shape) + 1
    code = (
        f"import numpy as np\n\nimage = np.zeros({side, side})\n"
        f"system = ht.theory.spin_system(image, {eye!r}, gray_levels={gray_levels}, "
        f"boundary='wrap')\ny = [system.couplings[[0]].toarray()[0, 1:{side // 2 + 1}]]"
    )
    return Chart("distance, pixels", "coupling", code, make)


def magnetization(coupling: float, gray_levels: int, start: float) -> Chart:
    lines = [("from mid-gray", "magnetization", {}), (f"from {start:g}", "magnetization", {"start": start})]
    return _over_couplings("mean level", coupling, gray_levels, lines)


def degeneracy(coupling: float, gray_levels: int) -> Chart:
    return _over_couplings("degeneracy, nats per pixel", coupling, gray_levels, [("degeneracy", "degeneracy", {})])


def information(coupling: float, gray_levels: int, threshold: int, signal_to_noise: float) -> Chart:
    lines: list[tuple[str, str, dict[str, Any]]] = [
        ("dither", "mutual_information", {"threshold": threshold}),
        (f"Gaussian, a0/a = {signal_to_noise:g}", "gaussian_information", {"signal_to_noise": signal_to_noise}),
    ]
    return _over_couplings("information, nats per pixel", coupling, gray_levels, lines)


def _over_couplings(
    label: str, coupling: float, gray_levels: int, lines: list[tuple[str, str, dict[str, Any]]]
) -> Chart:
    """Chart functions of ``ht.theory``, each given as (label, name, options), around a coupling."""
    ends = (coupling / 10**DECADES, coupling * 10**DECADES)

    def make(_: Report) -> tuple[list[Curve], str]:
        couplings = np.geomspace(*ends, POINTS)
        curves = [
            Curve(line, couplings, [getattr(theory, name)(each, gray_levels, **options) for each in couplings])
            for line, name, options in lines
        ]
        return curves, f"At J0 = {coupling:g}: " + "; ".join(f"{c.label} {c.y[POINTS // 2]:.6g}" for c in curves) + "."

    calls = []
    for _, name, options in lines:
        keywords = "".join(f", {key}={value}" for key, value in options.items())
        calls.append(f"    [ht.theory.{name}(each, {gray_levels}{keywords}) for each in couplings],")
    code = "\n".join(
        ["import numpy as np\n", f"couplings = np.geomspace({ends[0]}, {ends[1]}, {POINTS})", "y = [", *calls, "]"]
    )
    return Chart("coupling J0", label, code, make, log_x=True)
