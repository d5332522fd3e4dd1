"""The paper's analytic results, each one call. Information is in nats, and levels run from 0 to Q - 1."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
