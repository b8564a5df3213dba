"""The routines by which native code reads, makes and changes lists, dictionaries and tables.

They work on the interpreter's own objects, through the C interfaces of Python and NumPy, so going
in and out of native code converts nothing. Each does only the plain case. Where it answers that it
cannot, it has changed nothing that a program could see, and the interpreter's function is called.
"""
