import itertools
import math

import numpy as np
import pytest
from scipy import integrate, ndimage, stats

import napari_halftone_sm as ht

theory = ht.theory


@pytest.mark.parametrize("boundary", ["reflect", "wrap"])
@pytest.mark.parametrize("eye", [ht.eye_kernel("inoue"), np.array([[1.0, 4], [2, 0], [0, 3]])])
def test_the_spin_system_is_the_hamiltonian(random, boundary, eye):
    image = random.integers(0, 256, (7, 9), np.uint8)
    system = theory.spin_system(image, eye, gray_levels=16, boundary=boundary)
    for _ in range(5):
        dots = random.random(image.shape) < 0.5
        spins = 2.0 * dots.ravel() - 1
        hamiltonian = np.sum((image // 16 - ndimage.convolve(dots * 1.0, 15 * eye / eye.sum(), mode=boundary)) ** 2)
        assert spins @ system.couplings @ spins / 2 + system.fields @ spins + system.constant == pytest.approx(
            hamiltonian
        )
        assert system.energy(dots) == pytest.approx(hamiltonian)
    couplings = system.couplings.toarray()
    assert np.allclose(couplings, couplings.T) and not couplings.diagonal().any() and couplings.min() >= 0


def test_the_exact_bayes_curve_has_the_known_values():
    curve = theory.bayes_curve(0.25, 4, (3, 3), couplings=[0.125, 0.25, 0.5, 1])
    np.testing.assert_allclose(curve.error, [0.529455, 0.512552, 0.529822, 0.569519], atol=1e-6)
    np.testing.assert_allclose(curve.rounded_error, [0.586629, 0.584401, 0.612314, 0.644883], atol=1e-6)


def test_the_sampled_curve_agrees_with_the_exact_one_and_is_least_at_the_true_coupling():
    exact, sampled = (theory.bayes_curve(0.25, 4, (3, 3), couplings=[0.25, 1], samples=n) for n in (None, 400))
    assert np.all(np.abs(sampled.error - exact.error) < 3 * sampled.error_bar)
    large = theory.bayes_curve(0.5, 4, (64, 64), couplings=[0.25, 0.5, 1], samples=3)
    assert large.error.argmin() == 1


def test_the_prior_is_drawn_with_the_right_weights():
    pairs = np.array([theory.draw_prior(0.4, 3, (1, 2), sweeps=10, seed=seed)[0] for seed in range(900)], int)
    weights = np.exp(-0.4 * np.subtract.outer(range(3), range(3)) ** 2).ravel()
    assert stats.chisquare(np.bincount(pairs @ [3, 1]), 900 * weights / weights.sum()).pvalue > 0.001


@pytest.mark.parametrize("gray", range(4))
def test_the_window_distribution_is_the_sum_over_thresholds(gray):
    weights = np.zeros(5)
    for thresholds in itertools.product(range(4), repeat=4):
        count = sum(gray >= each for each in thresholds)
        weights[count] += math.exp(-0.7 * (count - gray) ** 2 / 2)
    np.testing.assert_allclose(theory.window_distribution(0.7, 4, gray), weights / weights.sum(), atol=1e-12)


def test_appendix_b_has_the_known_values():
    assert [theory.degeneracy(1, 3), theory.degeneracy(1, 4)] == pytest.approx([0.730364, 1.036427], abs=1e-6)
    assert theory.mutual_information(1, 3, 1) == pytest.approx(0.516518, abs=1e-6)


@pytest.mark.parametrize(("coupling", "start"), [(0.3, 0), (2, 0.2), (6, 2.6), (6, 4)])
def test_the_magnetization_is_where_iteration_ends(coupling, start):
    mean, levels = start, np.arange(5)
    for _ in range(5000):
        mean = np.average(levels, weights=np.exp(-coupling * levels**2 + 2 * coupling * mean * levels))
    assert theory.magnetization(coupling, 5, start=start) == pytest.approx(mean, abs=1e-6)


def test_the_gaussian_channel_matches_the_papers_integral():
    prior = np.exp(-((np.arange(3) - 1.0) ** 2))

    def surprise(value):
        density = prior @ stats.norm.pdf(value, 2 * np.arange(3)) / prior.sum()
        return -density * math.log(density)

    expected = integrate.quad(surprise, -12, 16)[0] - 0.5 * math.log(2 * math.pi * math.e)
    assert theory.gaussian_information(1, 3, 2) == pytest.approx(expected, abs=1e-7)


def test_a_halftones_degeneracy_counts_its_images():
    mask, dots = np.array([[0, 2], [3, 1]]), np.array([[True, False], [True, True]])
    count = sum(
        np.array_equal(np.reshape(image, (2, 2)) >= mask, dots) for image in itertools.product(range(4), repeat=4)
    )
    assert theory.halftone_degeneracy(dots, mask, 4) == pytest.approx(math.log(count) / 4)


@pytest.mark.parametrize("coupling", [0, 1e-300, 1e-3, 1e6, 1e300])
@pytest.mark.parametrize("levels", [2, 255, 256])
def test_results_stay_finite_and_in_range(coupling, levels):
    assert 0 <= theory.magnetization(coupling, levels, start=0.3) <= levels - 1
    assert 0 <= theory.degeneracy(coupling, levels, start=1) <= math.log(levels)
    assert 0 <= theory.mutual_information(coupling, levels, levels // 2) <= math.log(2) + 1e-12
    assert 0 <= theory.gaussian_information(coupling, levels, 50) <= math.log(levels) + 1e-9
    assert theory.window_distribution(coupling, levels, levels - 1).sum() == pytest.approx(1)
    assert np.isfinite(theory.bayes_curve(coupling, 2, (2, 2)).error).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: theory.degeneracy(-1, 3), "coupling"),
        (lambda: theory.degeneracy(1, 1), "gray_levels"),
        (lambda: theory.mutual_information(1, 3, 3), "threshold"),
        (lambda: theory.window_distribution(math.nan, 4, 1), "beta"),
        (lambda: theory.bayes_curve(1, 4, (8, 8)), "too many to enumerate"),
        (lambda: theory.spin_system(np.zeros((2, 8, 8))), "one picture"),
    ],
)
def test_bad_parameters_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
