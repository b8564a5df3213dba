"""Both programs of the bundle start here, and differ in their names."""

import sys
from pathlib import Path

if Path(sys.executable).stem.startswith("eli-ide"):
    from eli_ide.app import main
else:
    from interp.cli import main

sys.exit(main())
