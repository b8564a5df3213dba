"""Earlier states of a workspace, for `)undo`, `)redo` and `)step back`."""
