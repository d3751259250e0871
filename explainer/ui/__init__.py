"""The only part of the package that imports streamlit."""

from explainer.warmup import import_libraries

import_libraries()  # the warm-up may be in the middle of it
