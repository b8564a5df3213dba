"""The main window, which puts the other packages together: its menus, docks and settings."""
