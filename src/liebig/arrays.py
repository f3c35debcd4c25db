"""The type of the arrays that every package hands to the next."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
