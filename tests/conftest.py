import os

from hypothesis import settings

import desktop  # noqa: F401 - limits BLAS threads before numpy loads

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
