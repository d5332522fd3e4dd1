"""The network in PyTorch. ``core/unet.py`` runs the same layers in NumPy."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import hardtanh, pixel_shuffle, pixel_unshuffle

from napari_halftone_sm.core.unet import GATE_OFFSET

# Emulated bfloat16 is many times slower than float32.
PRECISION = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32


class Shape(NamedTuple):
    inputs: int
    outputs: int = 2  # corrections to the first estimate, then the logarithm of the spread, all unscaled
    kinds: int = 1  # of halftone, for the side task
    widths: tuple[int, ...] = (48, 80, 112)  # channels at a half, a quarter and an eighth of the resolution
    gates: tuple[int, ...] = (32, 48, 80)
    blocks_down: tuple[int, ...] = (2, 1, 1)
    blocks_up: tuple[int, ...] = (2, 1)


class Block(nn.Module):
    """A residual block in which half of the hidden channels gate the other half.

    A gate lets the network filter differently for each method. ReLUs learn more slowly here, and die under Muon.
    """

    def __init__(self, width: int, hidden: int) -> None:
        super().__init__()
        self.first, self.second = nn.Conv2d(width, 2 * hidden, 3, padding=1), nn.Conv2d(hidden, width, 3, padding=1)
        self.second.weight.data *= 0.1

    def forward(self, values: Tensor) -> Tensor:
        signal, gate = self.first(values).chunk(2, 1)
        return values + self.second(signal * hardtanh(gate + GATE_OFFSET))


class Network(nn.Module):
    """A small U-Net."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        widths = shape.widths
        finer, coarser = widths[:-1], widths[1:]
        self.head = nn.Conv2d(4 * shape.inputs, widths[0], 3, padding=1)
        self.down = nn.ModuleList(map(_blocks, widths, shape.gates, shape.blocks_down))
        self.shrink = nn.ModuleList(nn.Conv2d(a, b, 2, stride=2) for a, b in zip(finer, coarser, strict=True))
        self.grow = nn.ModuleList(nn.Conv2d(b, 4 * a, 1) for a, b in zip(finer, coarser, strict=True))
        self.up = nn.ModuleList(map(_blocks, finer, shape.gates, shape.blocks_up))
        self.tail = nn.Conv2d(widths[0], 4 * shape.outputs, 3, padding=1)
        self.tail.weight.data *= 0.1
        # Naming the method is a side task in training alone. Diffusion sharpens edges and annealing does not, and a
        # network that sees both must tell them apart before it can undo either.
        self.guess = nn.Conv2d(widths[-1], shape.kinds, 1)

    def forward(self, channels: Tensor) -> tuple[Tensor, Tensor]:
        values, skips = self.head(pixel_unshuffle(channels, 2)), []
        for blocks, shrink in zip(self.down, self.shrink, strict=False):
            skips.append(blocks(values))
            values = shrink(skips[-1])
        values = self.down[-1](values)
        guesses = self.guess(values)
        for blocks, grow in zip(self.up[::-1], self.grow[::-1], strict=True):
            values = blocks(skips.pop() + pixel_shuffle(grow(values), 2))
        return pixel_shuffle(self.tail(values).float(), 2), guesses


def _blocks(width: int, hidden: int, count: int) -> nn.Sequential:
    return nn.Sequential(*(Block(width, hidden) for _ in range(count)))


def export(model: Network, path: Path) -> None:
    layers = {
        name: value.permute(2, 3, 1, 0) if value.ndim == 4 else value
        for name, value in model.state_dict().items()
        if not name.startswith("guess")
    }
    np.savez_compressed(path, **{name: value.contiguous().half().numpy() for name, value in layers.items()})


def inherit(model: Network, path: Path) -> None:
    """Start from exported weights. Inputs and outputs that they lack start small, and the spread stays the last."""
    layers = model.state_dict()
    with np.load(path) as stored:
        for name in stored.files:
            value = torch.from_numpy(stored[name]).float()
            value, layer = value.permute(3, 2, 0, 1) if value.ndim == 4 else value, layers[name]
            layer *= 0.5
            if name.startswith("tail"):
                layer[:4], layer[-4:] = value[:4], value[-4:]
            else:
                layer[tuple(map(slice, value.shape))] = value


class Muon(torch.optim.Optimizer):
    """Jordan et al.'s Muon, for convolutions: momentum, made nearly orthogonal by a Newton-Schulz iteration."""

    def __init__(self, parameters: list[Tensor], lr: float, decay: float) -> None:
        super().__init__(parameters, {"lr": lr, "decay": decay})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for weight in group["params"]:
                momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
                momentum.lerp_(weight.grad, 0.05)
                # Channels last, as the weights lie in memory.
                ahead = weight.grad.lerp(momentum, 0.95).permute(0, 2, 3, 1)
                update = _orthogonalised(ahead.reshape(len(weight), -1)).reshape(ahead.shape).permute(0, 3, 1, 2)
                weight.mul_(1 - group["lr"] * group["decay"]).sub_(update, alpha=group["lr"])


def _orthogonalised(matrix: Tensor) -> Tensor:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = (matrix / (matrix.norm() + 1e-12)).to(PRECISION)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445)
    return matrix
