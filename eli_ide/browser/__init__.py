"""The docks that list things: the workspace's names, the library's files, and past input."""
