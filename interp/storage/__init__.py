"""Files: `.eli` workspaces, `.esf` scripts and data."""
