"""The Import Table and Export Table dialogs. Neither blocks, and each deletes itself when closed.

dialog = ImportDialog(ask, path, window)    # with no path, it starts with a file chooser
dialog.imported.connect(...)                # the variable's name
dialog.open()
dialog = ExportDialog(ask, "sales", window) # with no name, it offers every table
dialog.exported.connect(...)                # the file's Path
dialog.open()
"""

from eli_ide.datafiles.export_dialog import ExportDialog
from eli_ide.datafiles.import_dialog import ImportDialog

__all__ = ["ExportDialog", "ImportDialog"]
