"""NumPy, imported at its first use. Checking a rig file loads the drivers, and needs no arrays."""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["Array", "np"]


class _NumPy:
    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(importlib.import_module("numpy"), name))
        return found


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
else:
    np, Array = _NumPy(), Any
