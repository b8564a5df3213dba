"""Whether pyarrow is there. Some systems have no wheel of it, and ELI installs without it."""

from importlib.util import find_spec

HAS_PYARROW = find_spec("pyarrow") is not None
