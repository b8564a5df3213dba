"""Whether nanoarrow is there. Some Pythons have no wheel of it, and ELI installs without it."""

from importlib.util import find_spec

HAS_NANOARROW = find_spec("nanoarrow") is not None
