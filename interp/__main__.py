"""`python -m interp` is the `eli` command."""

import sys

from interp.cli import main

sys.exit(main())
