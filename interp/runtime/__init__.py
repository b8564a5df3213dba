"""Trees to code, and the machine that runs it: names, frames, suspension and system commands."""
