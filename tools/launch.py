"""Both programs of the bundle start here, and differ in their names."""

import sys
from pathlib import Path

if sys.argv[1:] == ["-P", "-m", "eli_ide.plots.painter"]:  # ELI has taken itself for Python
    from eli_ide.plots import painter

    painter.main()
elif Path(sys.executable).stem.startswith("eli-ide"):
    from eli_ide import app

    sys.exit(app.main())
else:
    from interp.frontends import cli

    sys.exit(cli.main())
