"""`python -m interp` is the `eli` command."""

import sys

from interp.frontends.cli import main

sys.exit(main())
