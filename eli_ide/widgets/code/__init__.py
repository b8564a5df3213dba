"""What the console and the editors share: colouring, bracket matching, completion and search."""
