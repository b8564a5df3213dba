"""Help for the symbols and words that are neither functions nor operators."""

from interp.primitives.table import NOTATION, Entry

NOTATION.update(
    {
        "<-": Entry(
            "assign", "←", "Gives a name, or some items of a variable, a value.", "v<-!3;v"
        ),
        "->": Entry(
            "branch",
            "→",
            "Goes to a line of the function; to none if the argument is empty. At the prompt it "
            "resumes a suspended function, and alone it drops one.",
            "->!0",
        ),
        "//": Entry("comment", "⍝", "The rest of the line is not run.", "1+1 // two"),
        "@.": Entry("del", "∇", "Opens and closes the definition of a function.", ""),
        "[]": Entry(
            "quad",
            "⎕",
            "Prints what is assigned to it; asks for an expression when read.",
            "[]<-!3",
        ),
        "[)": Entry(
            "bare quad", "⍞", "Prints without a new line; asks for text when read.", "[)<-'hi'"
        ),
        "[]IO": Entry("index origin", "⎕IO", "The first index: 1 or 0.", "[]IO"),
        "[]RL": Entry("random link", "⎕RL", "The seed of roll and deal.", "[]RL"),
        "[]PP": Entry(
            "print precision", "⎕PP", "The significant digits shown of a float: 1 to 17.", "[]PP"
        ),
        "[]CT": Entry(
            "comparison tolerance", "⎕CT", "How near two floats must be to be equal.", "[]CT"
        ),
        "_": Entry(
            "high minus", "¯", "Starts a negative number. Alone, it is an empty item.", "_3+1"
        ),
        "`": Entry(
            "symbol", "", "Starts a symbol. Put one with blanks in quotes.", "`abc `'New York'"
        ),
        "{": Entry(
            "short function",
            "{}",
            "{name: ...} defines a function of x on the right and y on the left; {name} lists one.",
            "{half: x%2}",
        ),
        "if": Entry(
            "if", ":If", "Runs a statement if the condition is 1.", "if (2>1) 'yes' else 'no'"
        ),
        "else": Entry("else", ":Else", "What if or case runs otherwise.", "if (0) 'yes' else 'no'"),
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
        "break": Entry(
            "break", ":Leave", "Leaves the innermost loop.", "for (i:1;9) if (i>2) break else i"
        ),
        "continue": Entry(
            "continue",
            ":Continue",
            "Starts the loop's next round.",
            "for (i:1;4) if (2|i) continue else i",
        ),
    }
)
