"""The network in PyTorch. ``core/restore/network.py`` runs the same layers in NumPy."""

import torch
from halftones import SHARES
from torch import Tensor, nn
from torch.nn.functional import hardtanh, pixel_shuffle, pixel_unshuffle

from napari_halftone_sm.core.restore.features import FEATURES
from napari_halftone_sm.core.restore.network import GATE_OFFSET

WIDTHS = (48, 80, 112)  # channels at a half, a quarter and an eighth of the resolution
GATES = {48: 32, 80: 48, 112: 80}
BLOCKS_DOWN = (2, 1, 1)
BLOCKS_UP = (2, 1)
# Emulated bfloat16 is many times slower than float32.
PRECISION = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32


class Block(nn.Module):
    """A residual block in which half of the hidden channels gate the other half.

    A gate lets the network filter differently for each method. ReLUs learn more slowly here, and die under Muon.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        hidden = GATES[width]
        self.first, self.second = nn.Conv2d(width, 2 * hidden, 3, padding=1), nn.Conv2d(hidden, width, 3, padding=1)
        self.second.weight.data *= 0.1

    def forward(self, values: Tensor) -> Tensor:
        signal, gate = self.first(values).chunk(2, 1)
        return values + self.second(signal * hardtanh(gate + GATE_OFFSET))


class Network(nn.Module):
    """A small U-Net. Its two outputs are a correction to the blur and the logarithm of the spread, both unscaled."""

    def __init__(self, name: str) -> None:
        super().__init__()
        finer, coarser = WIDTHS[:-1], WIDTHS[1:]
        self.head = nn.Conv2d(4 * FEATURES[name], WIDTHS[0], 3, padding=1)
        self.down = nn.ModuleList(_blocks(width, count) for width, count in zip(WIDTHS, BLOCKS_DOWN, strict=True))
        self.shrink = nn.ModuleList(nn.Conv2d(a, b, 2, stride=2) for a, b in zip(finer, coarser, strict=True))
        self.grow = nn.ModuleList(nn.Conv2d(b, 4 * a, 1) for a, b in zip(finer, coarser, strict=True))
        self.up = nn.ModuleList(_blocks(width, count) for width, count in zip(finer, BLOCKS_UP, strict=True))
        self.tail = nn.Conv2d(WIDTHS[0], 8, 3, padding=1)
        self.tail.weight.data *= 0.1
        # Naming the method is a side task in training alone. Diffusion sharpens edges and annealing does not, and a
        # network that sees both must tell them apart before it can undo either.
        self.guess = nn.Conv2d(WIDTHS[-1], len(SHARES[name]), 1)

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


def _blocks(width: int, count: int) -> nn.Sequential:
    return nn.Sequential(*(Block(width) for _ in range(count)))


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
