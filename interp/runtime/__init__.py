"""The plain evaluator: a tree to closures, frames, names and calls. It is whole by itself."""
