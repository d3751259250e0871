"""What differs between the supported versions of pandas."""

import numpy as np
import pandas as pd

# What pandas 3 calls "str". In pandas 2 that name means objects, and turns a blank into "nan".
STR = pd.StringDtype("pyarrow", na_value=np.nan)

# Whether two frames can share a column, which is then copied when one of them changes it.
COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
