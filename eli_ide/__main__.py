import sys

from eli_ide.app import main

sys.exit(main())
