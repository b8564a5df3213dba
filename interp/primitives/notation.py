"""Help for the symbols and words that are neither functions nor operators."""

from interp.primitives.table import NOTATION, Entry

NOTATION.update(
    {
        "<-": Entry(
            "assign", "←", "Assigns a value to a name, or to some items of a variable.", "v<-!3;v"
        ),
        "->": Entry(
            "branch",
            "→",
            "Jumps to a line of the function, or does nothing if the argument is empty. At the "
            "prompt it resumes a suspended function, and -> alone abandons one.",
            "->!0",
        ),
        "//": Entry("comment", "⍝", "The rest of the line is not run.", "1+1 // two"),
        "@.": Entry("del", "∇", "Opens and closes the definition of a function.", ""),
        "[]": Entry(
            "quad",
            "⎕",
            "Prints what is assigned to it. Reading it prompts for an expression.",
            "[]<-!3",
        ),
        "[)": Entry(
            "bare quad",
            "⍞",
            "Prints what is assigned to it, without a newline. Reading it prompts for text.",
            "[)<-'hi'",
        ),
        "[]IO": Entry("index origin", "⎕IO", "The first index: 1 or 0.", "[]IO"),
        "[]RL": Entry("random link", "⎕RL", "The random seed that roll and deal use.", "[]RL"),
        "[]PP": Entry(
            "print precision",
            "⎕PP",
            "The number of significant digits displayed for a float, from 1 to 17.",
            "[]PP",
        ),
        "[]CT": Entry(
            "comparison tolerance", "⎕CT", "How close two floats must be to count as equal.", "[]CT"
        ),
        "_": Entry(
            "high minus", "¯", "Starts a negative number. Alone, it is an empty item.", "_3+1"
        ),
        "`": Entry(
            "symbol",
            "",
            "Starts a symbol. Put the text in quotes if it contains spaces.",
            "`abc `'New York'",
        ),
        "{": Entry(
            "short function",
            "{}",
            "{name: ...} defines a function with right argument x and left argument y. {name} "
            "lists a function.",
            "{half: x%2}",
        ),
        "if": Entry(
            "if", ":If", "Runs a statement if the condition is 1.", "if (2>1) 'yes' else 'no'"
        ),
        "else": Entry(
            "else",
            ":Else",
            "Introduces the statement that runs when the condition of an if is 0, or when no "
            "label of a case matches.",
            "if (0) 'yes' else 'no'",
        ),
        "case": Entry(
            "case",
            ":Select",
            "Runs the statement whose label matches.",
            "case (2) {1:'one';2,3:'more'}",
        ),
        "for": Entry(
            "for",
            ":For",
            "Loops over first;last;step, or over the items of an array.",
            "for (i:1;3) i*i",
        ),
        "while": Entry(
            "while", ":While", "Loops while the condition is 1.", "n<-1;while (n<99) n<-2*n;n"
        ),
        "try": Entry(
            "try",
            ":Trap",
            "Runs the statements in braces. If one fails, the calls that failed are abandoned and "
            "the catch runs.",
            "try {1%0} catch (e) {e.message}",
        ),
        "catch": Entry(
            "catch error",
            ":Else",
            "Handles the error of a try. The name gets a dictionary with the error's kind, message "
            "and place.",
            "try {1 2+1 2 3} catch (e) {e.kind}",
        ),
        "break": Entry(
            "break", ":Leave", "Exits the innermost loop.", "for (i:1;9) if (i>2) break else i"
        ),
        "continue": Entry(
            "continue",
            ":Continue",
            "Starts the next iteration of the loop.",
            "for (i:1;4) if (2|i) continue else i",
        ),
    }
)
