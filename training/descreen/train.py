"""Rebuild the descreening weights: ``python -m descreen.train`` in the training folder. Run it again to resume."""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from model import Muon, Network, Shape, export
from pictures import training_pictures
from scipy import ndimage
from torch.nn.functional import binary_cross_entropy_with_logits

from napari_halftone_sm.core.descreen import features
from napari_halftone_sm.core.descreen.removal import CORRECTION_SCALE, LABEL_SCALE

from .examples import draw_example
from .layouts import SIDE

SHAPE = Shape(features.FEATURES, widths=(32, 48, 64), gates=(16, 32, 48), blocks_down=(1, 1, 2), blocks_up=(1, 1))
STEPS_PER_EPOCH = 200
PAGES_PER_EPOCH = 96
POOL_EPOCHS = 10  # each epoch makes pages of its own, and draws from those of the last so many
BATCHES = ((10, 64),) * 3 + ((4, 104),)  # (patches, side): the large ones teach what lies far from any border
DECAY_SHARE = 0.6  # of the run, over which the rate falls to zero
USUAL_ERROR, ERROR_PER_MISFIT = 0.013, 0.045  # the error to expect of a patch, given how well dots fit it
UNSCREENED_WEIGHT = 0.05  # the estimate is not used there, unless the network mistakes it for screened


def make_pages(pictures: list, random: np.random.Generator) -> np.ndarray:
    """Return [page, row, column, channel]: the features, the correction, the label and the label's weight."""
    pages = []
    for _ in range(PAGES_PER_EPOCH):
        scan, screens, truth, screened = draw_example(pictures, random)
        channels, smooth = features.features(scan, screens)
        # On bare paper and solid ink, the label makes no difference to the picture.
        matters = np.clip(15 * ndimage.uniform_filter(np.abs(scan - smooth), 7), 0.1, 1)
        pages.append(np.dstack([channels, truth - smooth, screened, matters]).astype(np.float16))
    return np.stack(pages)


def stored_pages(path: Path, pictures: list, random: np.random.Generator) -> np.ndarray:
    if not path.exists():
        np.save(path.with_suffix(".part.npy"), make_pages(pictures, random))
        path.with_suffix(".part.npy").replace(path)
    return np.load(path, mmap_mode="r")


def draw_batch(pool: list[np.ndarray], count: int, side: int, random: np.random.Generator) -> torch.Tensor:
    patches = []
    for y, x in np.clip(random.integers(-4, SIDE - side + 5, (count, 2)), 0, SIDE - side):
        patch = pool[random.integers(len(pool))][random.integers(PAGES_PER_EPOCH), y : y + side, x : x + side]
        patches.append(np.rot90(patch[:: random.choice([-1, 1])], random.integers(4)))
    return torch.from_numpy(np.ascontiguousarray(np.stack(patches))).float().permute(0, 3, 1, 2)


def losses(model: Network, batch: torch.Tensor) -> tuple[torch.Tensor, list[float]]:
    """Return the loss, with the gain over the notches in dB and the labels' cross-entropy."""
    outputs, (correction, screened, matters) = model(batch[:, :-3])[0], batch[:, -3:].unbind(1)
    weights = screened + UNSCREENED_WEIGHT * (1 - screened)
    # Weighing a patch by its own error would favour flat ones, and teach the network to smooth texture away.
    expected = USUAL_ERROR**2 + (ERROR_PER_MISFIT * batch[:, features.MISFIT]).square().mean((1, 2))
    before, after = (
        (weights * error**2).mean((1, 2)) / expected + 0.5
        for error in (correction, CORRECTION_SCALE * outputs[:, 0] - correction)
    )
    labels = binary_cross_entropy_with_logits(LABEL_SCALE * outputs[:, 1], screened, matters)
    loss = 0.7 * after.sqrt().mean() + 0.6 * labels
    return loss, [10 * (before / after.detach()).log10().mean().item(), labels.item()]


def train(work: Path, output: Path, epochs: int, seed: int, rate: float) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    work.mkdir(parents=True, exist_ok=True)
    pictures, model = training_pictures(work), Network(SHAPE).to(memory_format=torch.channels_last)
    inner = {key: p for key, p in model.named_parameters() if p.ndim == 4 and not key.startswith(("tail", "guess"))}
    others = [p for key, p in model.named_parameters() if key not in inner]
    optimisers = [Muon(list(inner.values()), rate, decay=0.02), torch.optim.Adam(others, betas=(0.9, 0.99), fused=True)]
    parts, checkpoint, first_epoch = [model, *optimisers], work / f"descreen-{seed}.pt", 0
    if checkpoint.exists():
        first_epoch, states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    for epoch in range(first_epoch, epochs):
        started, random, scores = time.process_time(), np.random.default_rng([seed, epoch]), []
        pool = [
            stored_pages(work / f"descreen-{seed}-{part}.npy", pictures, np.random.default_rng([seed, part, 1]))
            for part in range(max(0, epoch + 1 - POOL_EPOCHS), epoch + 1)
        ]
        for step in range(epoch * STEPS_PER_EPOCH, (epoch + 1) * STEPS_PER_EPOCH):
            pace = min((step + 1) / 50, 1, (1 - step / (epochs * STEPS_PER_EPOCH)) / DECAY_SHARE)
            loss, score = losses(model, draw_batch(pool, *BATCHES[step % len(BATCHES)], random))
            model.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
            for optimiser, peak in zip(optimisers, (rate, rate / 10), strict=True):
                optimiser.param_groups[0]["lr"] = peak * pace
                optimiser.step()
            scores.append(score)
        torch.save((epoch + 1, [part.state_dict() for part in parts]), checkpoint.with_suffix(".part"))
        checkpoint.with_suffix(".part").replace(checkpoint)
        export(model, output)
        (gain, labels), seconds = np.mean(scores, 0), time.process_time() - started
        print(f"epoch {epoch + 1}/{epochs}: {gain:.2f} dB, labels {labels:.3f}, {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=Path(__file__).parents[1] / "work", help="pages and checkpoints")
    parser.add_argument("--output", type=Path, default=Path(features.__file__).parent / "weights" / "descreen.npz")
    parser.add_argument("--epochs", type=int, default=46)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rate", type=float, default=0.006, help="peak learning rate")
    train(**vars(parser.parse_args()))
