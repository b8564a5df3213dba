"""The list of panels, and what each is wired to.

A panel's code is imported when it is first seen or used, so that the window starts sooner.
"""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from eli_ide.console.console import Console
from eli_ide.debugger.controller import DebugController
from eli_ide.editor.manager import EditorManager
from eli_ide.link.calls import Call
from eli_ide.link.messages import Origin
from eli_ide.shell.dock_layout import DockLayout, Group
from eli_ide.shell.file_commands import FileCommands
from eli_ide.widgets.actions import Actions

if TYPE_CHECKING:
    from eli_ide.browser.history import HistoryBrowser
    from eli_ide.browser.library import LibraryBrowser
    from eli_ide.browser.workspace import WorkspaceBrowser
    from eli_ide.debugger.calls_panel import CallsPanel
    from eli_ide.debugger.explain import ExplainView
    from eli_ide.debugger.stack_view import StackView
    from eli_ide.help import HelpView
    from eli_ide.plots import PlotView
    from eli_ide.viewer.tabs import ViewerTabs
    from interp.debugging import Explanation
    from interp.plotting import Chart, Style

_DEBUGGER_HEIGHT = 0.44  # as a share of the window's


class Panels(QObject):
    name_requested = Signal(str)  # to open a function or a variable
    console_requested = Signal()

    def __init__(
        self,
        docks: DockLayout,
        console: Console,
        editors: EditorManager,
        debugger: DebugController,
        files: FileCommands,
        commands: Actions,
    ) -> None:
        super().__init__(console)
        self._docks = docks
        self._console = console
        self._appearance = console.appearance
        self._worker = console.worker
        self._editors = editors
        self._debugger = debugger
        self._files = files
        self._commands = commands
        self._has_stopped = False

        add, upper, lower, bottom = docks.add, Group.UPPER_RIGHT, Group.LOWER_RIGHT, Group.BOTTOM
        self.workspace = add(
            "workspace", "Workspace", "Ctrl+2", upper, self._make_workspace, shown=True
        )
        self.stack = add("stack", ")SI", "Ctrl+3", bottom, self._make_stack, shown=True)
        self.library = add("library", "Library", "Ctrl+4", upper, self._make_library, shown=True)
        self.history = add("history", "History", "Ctrl+5", upper, self._make_history, shown=True)
        self.data = add("data", "Data", "Ctrl+6", bottom, self._make_data)
        self.plots = add("plots", "Plots", "Ctrl+7", lower, self._make_plots)
        self.help = add("help", "Help", "Ctrl+8", lower, self._make_help)
        self.explain = add("explain", "Explain", "Ctrl+9", bottom, self._make_explain)
        self.all = docks.all

        for dock in self.all:
            if dock is not self.help:  # which goes back to the text that asked for help
                dock.escaped.connect(self.console_requested)
        debugger.stopped.connect(self._show_stop)
        self._worker.explained.connect(self._show_explanation)
        self._worker.plot_requested.connect(self._show_chart)

    def selected_table(self) -> str:
        """The one in the Workspace panel or on the Data tab, whichever has the focus, or none."""
        names = (
            [self.workspace.content.variables.current_key()] if self.workspace.is_on_show else []
        )
        if self.data.is_on_show:
            focus = self._console.window().focusWidget()
            in_viewer = focus is not None and self.data.isAncestorOf(focus)
            names.insert(0 if in_viewer else len(names), self.data.content.current_name)
        tables = {info.name for info in self._worker.snapshot.variables if "table" in info.type}
        return next((name for name in names if name in tables), "")

    # Bringing one forward

    def show_calls(self) -> "CallsPanel":
        self.stack.reveal()
        return self.stack.content.panel

    def show_variable(self, name: str, call: Call | None = None) -> None:
        if call:  # each step would hide it behind the debugger
            self._docks.separate(self.data, self.stack)
        self.data.content.open(name, call)
        self._docks.enter(self.data)

    def _show_stop(self) -> None:
        """The first stop gives the debugger room. After that its size is the user's affair."""
        self.stack.reveal()
        if not self._has_stopped:
            self._docks.enlarge(self.stack, _DEBUGGER_HEIGHT)
        self._has_stopped = True

    def _show_explanation(self, explanation: "Explanation") -> None:
        self.explain.content.show_explanation(explanation)
        self._docks.reveal(self.explain)

    def _show_chart(self, chart: "Chart") -> None:
        self.plots.content.show_chart(chart)

    def _plot(self, name: str, style: "Style | None") -> None:
        self.plots.content.plot_variable(name, style)

    # Making them

    def _make_workspace(self) -> "WorkspaceBrowser":
        from eli_ide.browser.workspace import WorkspaceBrowser

        browser = WorkspaceBrowser(self._appearance, self._worker)
        browser.open_requested.connect(self.name_requested)
        browser.plot_requested.connect(self._plot)
        browser.script_export_requested.connect(self._files.write_script)
        browser.table_export_requested.connect(self._files.export_table)
        return browser

    def _make_stack(self) -> "StackView":
        from eli_ide.debugger.stack_view import StackView

        view = StackView(self._appearance, self._debugger, self._commands)
        view.local_opened.connect(self.show_variable)
        view.left.connect(lambda: self._console.setFocus())
        return view

    def _make_library(self) -> "LibraryBrowser":
        from eli_ide.browser.library import LibraryBrowser

        browser = LibraryBrowser(self._appearance, self._worker)
        browser.load_requested.connect(self._files.load)
        browser.copy_requested.connect(self._files.copy)
        browser.edit_requested.connect(self._editors.edit_script)
        return browser

    def _make_history(self) -> "HistoryBrowser":
        from eli_ide.browser.history import HistoryBrowser

        browser = HistoryBrowser(self._appearance, self._console.history)
        browser.run_requested.connect(lambda line: self._console.run([line]))
        browser.insert_requested.connect(self._console.set_input)
        browser.insert_requested.connect(self.console_requested)
        return browser

    def _make_data(self) -> "ViewerTabs":
        from eli_ide.viewer.tabs import ViewerTabs

        tabs = ViewerTabs(self._worker)
        tabs.plot_requested.connect(self._show_chart)
        tabs.run_requested.connect(lambda line: self._console.run([line]))
        tabs.emptied.connect(self.data.hide)
        tabs.emptied.connect(self.console_requested)
        return tabs

    def _make_plots(self) -> "PlotView":
        from eli_ide.plots import PlotView

        view = PlotView(self._worker.ask)
        view.drawn.connect(lambda: self._docks.reveal(self.plots))
        return view

    def _make_help(self) -> "HelpView":
        from eli_ide.help import HelpView

        view = HelpView(self._worker.ask)
        view.run_requested.connect(lambda lines: self._console.run(lines, Origin.EXAMPLE))
        return view

    def _make_explain(self) -> "ExplainView":
        from eli_ide.debugger.explain import ExplainView

        view = ExplainView(self._appearance, self._worker)
        view.run_requested.connect(lambda line: self._console.run([line], Origin.EXPLAINED))
        return view
