"""The program as a whole: the workspace's functions, the open scripts and the folder's."""
