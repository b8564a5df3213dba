"""A workspace to and from the contents of files, whose formats are in `storage`."""
