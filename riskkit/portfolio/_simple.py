"""Between log returns, which every function takes, and simple returns, which weights combine."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskkit._core.errors import RiskkitError
from riskkit._core.samples import as_panel
from riskkit._core.types import Floats


def simple_panel(returns: ArrayLike, *, min_size: int = 2) -> pd.DataFrame:
    """The checked simple returns of a panel of log returns."""
    panel = as_panel(returns, min_size=min_size)
    if np.abs(panel.to_numpy()).mean(axis=0).max() > 0.25:
        raise RiskkitError(
            "These returns look like percentages. Combining assets needs fractions: divide by 100."
        )
    return pd.DataFrame(np.expm1(panel.to_numpy()), panel.index, panel.columns)


def log_panel(simple: Floats, assets: pd.Index) -> pd.DataFrame:
    """Simulated simple returns as log returns. A Gaussian can pass −100%; a price cannot."""
    return pd.DataFrame(np.log1p(np.maximum(simple, -0.999)), columns=assets)
