"""The methods of error diffusion by name, and the checks on a user's kernel. Nothing here needs numba."""

# name: (divisor, weights). The pixel in work is in the middle of the first row.
KERNELS = {
    "floyd-steinberg": (16, ((0, 0, 0, 7, 0), (0, 3, 5, 1, 0))),
    "jarvis": (48, ((0, 0, 0, 7, 5), (3, 5, 7, 5, 3), (1, 3, 5, 3, 1))),
    "stucki": (42, ((0, 0, 0, 8, 4), (2, 4, 8, 4, 2), (1, 2, 4, 2, 1))),
    "burkes": (32, ((0, 0, 0, 8, 4), (2, 4, 8, 4, 2))),
    "sierra": (32, ((0, 0, 0, 5, 3), (2, 4, 5, 4, 2), (0, 2, 3, 2, 0))),
    "sierra-two-row": (16, ((0, 0, 0, 4, 3), (1, 2, 3, 2, 1))),
    "sierra-lite": (4, ((0, 0, 0, 2, 0), (0, 1, 1, 0, 0))),
    "atkinson": (8, ((0, 0, 0, 1, 1), (0, 1, 1, 1, 0), (0, 0, 1, 0, 0))),
}
KERNEL_NAMES = tuple(KERNELS)
