"""Column types that mean the same in every supported pandas."""

import numpy as np
import pandas as pd

# What pandas 3 calls "str". In pandas 2 that name means objects, and turns a blank into "nan".
STR = pd.StringDtype("pyarrow", na_value=np.nan)
