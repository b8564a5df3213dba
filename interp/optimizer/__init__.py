"""All that only makes the evaluator faster. `ELI_NATIVE=0` leaves it out, and changes no answer."""

import sys
from pathlib import Path

from interp.native.jit import POLICY
from interp.storage.folders import user_folder


def _code_folder() -> Path:
    return user_folder("cache") / "native"


# Native code is a layer below the one that knows the folders, and both are below the version.
POLICY.folder = _code_folder
POLICY.version = lambda: sys.modules["interp"].__version__
