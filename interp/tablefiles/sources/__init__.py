"""Which files a name stands for, what format they have, and their tables as one."""
