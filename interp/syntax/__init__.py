"""Text to tokens, tokens to statements, and a statement to a tree."""
