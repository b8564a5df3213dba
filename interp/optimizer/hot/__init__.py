"""Hot loops and functions as machine code, compiled for the types that their variables have.

Native code works on a copy of the variables, and changes it only when a statement is sure to
finish. Before any statement that it cannot finish it leaves: the copy is written back, and the
interpreter runs that statement. So every error is the interpreter's own.
"""
