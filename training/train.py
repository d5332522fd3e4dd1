"""Rebuild the shipped weights: ``python training/train.py``. Run it again to resume after an interruption."""

import argparse
import multiprocessing
import os
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from halftones import FLAT_KINDS, SHARES, draw_halftone
from model import PRECISION, Muon, Network
from origins import fit_origins
from pictures import training_pictures
from scenes import SIDE, draw_scene

from napari_halftone_sm.core.restore import network
from napari_halftone_sm.core.restore.features import features

EPOCHS = {"masked": 120, "floyd-steinberg": 60, "general": 90}
LINEAGES = (("masked",), ("floyd-steinberg", "general"))  # a network starts from the weights of the one before it
STEPS_PER_EPOCH = 100
BATCHES = ((12, 64),) * 7 + ((4, 112),)  # (patches, side): the large ones teach what lies far from any border
ERROR_FLOOR = 0.02**2  # keeps flat scenes from outweighing all others


class Stage(NamedTuple):
    epochs: int
    scenes_per_epoch: int = 128
    extra_flats: float = 0.0  # the share of scenes that are replaced by one flat gray
    rate_factor: float = 1.0


# Diffusion draws its own worms and stripes on each flat gray. A network that has not met them takes them for detail.
POLISH = Stage(epochs=24, scenes_per_epoch=384, extra_flats=0.3, rate_factor=0.2)


def make_examples(name: str, stage: Stage, pictures: list, random: np.random.Generator) -> np.ndarray:
    """Return [scene, row, column, channel]: the dots, their thresholds, the kind of halftone, and the truth."""
    examples, shares = [], SHARES[name]
    for number in range(stage.scenes_per_epoch):
        if number < stage.extra_flats * stage.scenes_per_epoch:
            scene = np.full((SIDE, SIDE), random.integers(256), np.uint8)
            kind = list(shares).index(random.choice(FLAT_KINDS[name]))
        else:
            scene, kind = draw_scene(pictures, random), random.choice(len(shares), p=list(shares.values()))
        dots, thresholds = draw_halftone(scene, list(shares)[kind], random)
        planes = np.broadcast_arrays(dots, thresholds if name == "masked" else np.nan, kind, scene / 255)
        example = np.stack(planes, axis=-1, dtype=np.float32)
        # People turn and mirror their halftones. Turned Floyd-Steinberg is left to the general network.
        if name != "floyd-steinberg" and random.random() < 0.15:
            example = np.rot90(example[:: random.choice([-1, 1])], random.integers(4))
        examples.append(example)
    return np.stack(examples)


def draw_batch(examples: np.ndarray, count: int, side: int, random: np.random.Generator) -> torch.Tensor:
    corners = np.clip(random.integers(-4, SIDE - side + 5, (count, 2)), 0, SIDE - side)
    scenes = random.choice(len(examples), count, replace=False)
    patches = [examples[scene, y : y + side, x : x + side] for scene, (y, x) in zip(scenes, corners, strict=True)]
    return torch.from_numpy(np.stack([as_shown(patch) for patch in patches])).permute(0, 3, 1, 2)


def as_shown(patch: np.ndarray) -> np.ndarray:
    """Return the inputs, the kind, and the truth less the blur. The blur sees nothing beyond the patch."""
    dots, thresholds, kind, truth = np.moveaxis(patch, -1, 0)
    channels, blur = features(dots, None if np.isnan(thresholds[0, 0]) else thresholds)
    return np.dstack([channels, kind, truth - blur])


def losses(model: Network, batch: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Return the loss and the mean PSNR. The root over each patch lets smooth scenes count beside busy ones."""
    with torch.autocast("cpu", enabled=PRECISION is torch.bfloat16):
        outputs, guesses = model(batch[:, :-2].to(PRECISION))
    squared = (network.CORRECTION_SCALE * outputs[:, 0] - batch[:, -1]) ** 2
    by_patch = squared.mean((1, 2))
    log_spread = outputs[:, 1].clamp(-5, 3)
    surprise = log_spread + (squared.detach() + 1e-6) / (2 * (network.SPREAD_SCALE * log_spread.exp()) ** 2)
    loss = (by_patch + ERROR_FLOOR).sqrt().mean() / network.SPREAD_SCALE + 0.02 * surprise.clamp(max=20).mean()
    loss = loss + 0.02 * torch.nn.functional.cross_entropy(guesses.float(), batch[:, -2, ::8, ::8].long())
    return loss, -10 * (by_patch.detach() + ERROR_FLOOR).log10().mean()


def shipped_layers(model: Network) -> dict[str, torch.Tensor]:
    return {name: value for name, value in model.state_dict().items() if not name.startswith("guess")}


def export(model: Network, path: Path) -> None:
    layers = {
        name: value.permute(2, 3, 1, 0) if value.ndim == 4 else value for name, value in shipped_layers(model).items()
    }
    np.savez_compressed(path, **{name: value.contiguous().half().numpy() for name, value in layers.items()})


def train(
    name: str, stage: Stage, parent: Network | None, pictures: list, work: Path, seed: int, rate: float
) -> Network:
    torch.set_num_threads(1)  # a core for each network gets more done than two cores for each in turn
    torch.manual_seed(seed)
    model, epochs = Network(name).to(memory_format=torch.channels_last), stage.epochs
    rate *= stage.rate_factor
    if parent is not None:
        model.load_state_dict(parent.state_dict() if stage is POLISH else shipped_layers(parent), strict=False)
    inner = {key: p for key, p in model.named_parameters() if p.ndim == 4 and not key.startswith(("tail", "guess"))}
    others = [p for key, p in model.named_parameters() if key not in inner]
    optimisers = [Muon(list(inner.values()), rate, decay=0.02), torch.optim.Adam(others, betas=(0.9, 0.99), fused=True)]
    parts, checkpoint, first_epoch = [model, *optimisers], work / f"{name}-{seed}-{epochs}.pt", 0
    if checkpoint.exists():
        first_epoch, states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    for epoch in range(first_epoch, epochs):
        started, random = time.perf_counter(), np.random.default_rng([seed, epoch, *[1] * (stage is POLISH)])
        examples, scores = make_examples(name, stage, pictures, random), []
        for step in range(epoch * STEPS_PER_EPOCH, (epoch + 1) * STEPS_PER_EPOCH):
            pace = min((step + 1) / 50, 1 - step / (epochs * STEPS_PER_EPOCH))
            loss, psnr = losses(model, draw_batch(examples, *BATCHES[step % len(BATCHES)], random))
            model.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
            for optimiser, peak in zip(optimisers, (rate, rate / 10), strict=True):
                optimiser.param_groups[0]["lr"] = peak * pace
                optimiser.step()
            scores.append(float(psnr))
        torch.save((epoch + 1, [part.state_dict() for part in parts]), checkpoint.with_suffix(".part"))
        checkpoint.with_suffix(".part").replace(checkpoint)
        seconds = time.perf_counter() - started
        print(f"{name}, epoch {epoch + 1}/{epochs}: {np.mean(scores):.2f} dB, {seconds:.0f} s", flush=True)
    return model


def polished(name: str, model: Network, pictures: list, work: Path, seed: int, rate: float) -> Network:
    """Return the mean of the weights before and after polishing, which alone would flatten faint real detail."""
    result = train(name, POLISH, model, pictures, work, seed, rate)
    for after, before in zip(result.parameters(), model.parameters(), strict=True):
        after.data.lerp_(before.data, 0.5)
    return result


def train_lineage(names: tuple[str, ...], pictures: list, work: Path, output: Path, seed: int, rate: float) -> None:
    model = None
    for name in names:
        model = train(name, Stage(EPOCHS[name]), model, pictures, work, seed, rate)
        finished = polished(name, model, pictures, work, seed, rate) if name in FLAT_KINDS else model
        export(finished, output / f"{name}.npz")


def train_all(work: Path, output: Path, seed: int, rate: float) -> None:
    work.mkdir(parents=True, exist_ok=True)
    pictures = training_pictures(work)
    fit_origins(pictures, output, seed)
    with multiprocessing.get_context("spawn").Pool(min(len(LINEAGES), os.cpu_count() or 1)) as pool:
        pool.starmap(train_lineage, [(names, pictures, work, output, seed, rate) for names in LINEAGES], chunksize=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=Path(__file__).parent / "work", help="pictures and checkpoints")
    parser.add_argument(
        "--output", type=Path, default=Path(network.__file__).with_name("weights"), help="folder for the weights"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rate", type=float, default=0.008, help="peak learning rate")
    train_all(**vars(parser.parse_args()))
