"""Machine code, written as LLVM IR and compiled on first need. ELI runs without any of it."""
