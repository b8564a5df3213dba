"""The symbol bar, F1 and the manual.

bar = SymbolBar()                       # for a toolbar or a row above the console
bar.inserted.connect(...)               # the text to insert at the cursor
bar.help_requested.connect(manual.show_topic)   # F1 on a symbol
bar.left.connect(...)                   # Esc: give the focus back
manual = HelpView(ask)
manual.look_up(line, column)            # F1; the column counts code points, not UTF-16 units
manual.show_page("tutorial")            # or "index", or "reference#operators"
manual.run_requested.connect(...)       # an example's input lines, as a list of str
"""

from eli_ide.help.symbol_bar import SymbolBar
from eli_ide.help.view import HelpView

__all__ = ["HelpView", "SymbolBar"]
