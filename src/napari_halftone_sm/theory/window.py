"""Appendix A: the number of dots in a window."""

import numpy as np
from scipy.special import gammaln, softmax, xlogy

from ..core import checks


def window_distribution(beta: float, gray_levels: int, gray: int) -> np.ndarray:
    """Return ``P(n)`` for ``n = 0..Q`` white dots in a window of Q pixels of one gray ``g``.

    ``P(n)`` is proportional to ``C(Q, n) (g+1)**n (Q-1-g)**(Q-n) exp(-beta (n-g)**2 / 2)``, which is the sum that the
    paper's appendix A writes as an integral.

    Examples
    --------
    >>> window_distribution(0, 2, 0).round(2).tolist()
    [0.25, 0.5, 0.25]
    """
    beta, gray_levels = checks.number("beta", beta, 0), checks.level_count("gray_levels", gray_levels)
    gray = checks.whole_number("gray", gray, 0, gray_levels - 1)
    count = np.arange(gray_levels + 1)
    blank = gray_levels - count
    thresholds = xlogy(count, gray + 1) + xlogy(blank, gray_levels - 1 - gray) - gammaln(count + 1) - gammaln(blank + 1)
    return softmax(thresholds - min(beta, 1e6) * (count - gray) ** 2 / 2)
