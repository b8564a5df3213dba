"""The main window's docks: what is in each, what it is wired to, and where it stands."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QTabWidget

from eli_ide.debugger.controller import DebugController
from eli_ide.link.messages import Origin
from eli_ide.shell.docks import Dock
from eli_ide.viewer.tabs import Call, ViewerTabs

if TYPE_CHECKING:
    from eli_ide.browser.history import HistoryBrowser
    from eli_ide.browser.library import LibraryBrowser
    from eli_ide.browser.workspace import WorkspaceBrowser
    from eli_ide.debugger.explain import ExplainView
    from eli_ide.debugger.stack_view import StackView
    from eli_ide.help import HelpView
    from eli_ide.plots import PlotView
    from eli_ide.shell.main_window import MainWindow
    from interp.debugging import Explanation
    from interp.plotting import Chart, Style

_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
# As shares of the window's width or height.
_SIDE_WIDTH = 0.36
_STACK_HEIGHT = 0.29
_DEBUGGER_HEIGHT = 0.44
_ROOMY_HEIGHT = 0.48


class Panels(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._has_stopped = False
        self.workspace = Dock(window, "workspace", "Workspace", self._make_workspace)
        self.stack = Dock(window, "stack", ")SI", self._make_stack)
        self.library = Dock(window, "library", "Library", self._make_library)
        self.history = Dock(window, "history", "History", self._make_history)
        self.data = Dock(window, "data", "Data", self._make_data)
        self.plots = Dock(window, "plots", "Plots", self._make_plots)
        self.help = Dock(window, "help", "Help", self._make_help)
        self.explain = Dock(window, "explain", "Explain", self._make_explain)
        self.all: list[Dock[Any]] = [
            *(self.workspace, self.stack, self.library, self.history),
            *(self.data, self.plots, self.help, self.explain),
        ]
        self.debugger = DebugController(window.worker, window.editors, self)
        self.debugger.stopped.connect(self._show_stop)
        window.worker.explained.connect(self._show_explanation)
        window.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        window.worker.plot_requested.connect(self.show_chart)

    def arrange(self) -> None:
        """The default layout."""
        window = self._window
        for dock in self.all:
            dock.setFloating(False)
            window.removeDockWidget(dock)
        groups: list[tuple[Qt.DockWidgetArea, list[Dock[Any]]]] = [
            (_RIGHT, [self.workspace, self.library, self.history]),
            (_RIGHT, [self.plots, self.help]),
            (_BOTTOM, [self.stack, self.data, self.explain]),
        ]
        for area, (first, *others) in groups:
            window.addDockWidget(area, first)
            for dock in others:
                window.tabifyDockWidget(first, dock)
        for dock in self.library, self.history, self.workspace, self.stack:
            dock.show()
        self.workspace.raise_()
        width, height = window.width() * _SIDE_WIDTH, window.height() * _STACK_HEIGHT
        window.resizeDocks([self.workspace], [round(width)], Qt.Orientation.Horizontal)
        window.resizeDocks([self.stack], [round(height)], Qt.Orientation.Vertical)

    def reveal(self, dock: Dock[Any]) -> None:
        """A dock that was closed opens with room to read what is in it."""
        was_closed, height = dock.isHidden(), round(self._window.height() * _ROOMY_HEIGHT)
        dock.reveal()
        if was_closed and dock in (self.data, self.plots, self.help, self.explain):
            self._window.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def enter(self, dock: Dock[Any]) -> None:
        self.reveal(dock)
        dock.enter()

    def _show_stop(self) -> None:
        """The first stop gives the debugger room. After that its size is the user's affair."""
        window, height = self._window, round(self._window.height() * _DEBUGGER_HEIGHT)
        self.stack.reveal()
        if not self._has_stopped and self.stack.height() < height:
            window.resizeDocks([self.stack], [height], Qt.Orientation.Vertical)
        self._has_stopped = True

    def _show_explanation(self, explanation: "Explanation") -> None:
        self.explain.content.show_explanation(explanation)
        self.reveal(self.explain)

    def view(self, name: str, call: Call | None = None) -> None:
        window = self._window
        if call and not self.data.isFloating():  # each step would hide it behind the debugger
            self.data.show()
            if self.data in window.tabifiedDockWidgets(self.stack):
                window.removeDockWidget(self.data)
                window.addDockWidget(_RIGHT, self.data)
        self.data.content.open(name, call)
        self.enter(self.data)

    def show_chart(self, chart: "Chart") -> None:
        self.plots.content.show_chart(chart)

    def _plot(self, name: str, style: "Style | None") -> None:
        self.plots.content.plot_variable(name, style)

    def _make_workspace(self) -> "WorkspaceBrowser":
        from eli_ide.browser.workspace import WorkspaceBrowser

        window = self._window
        browser = WorkspaceBrowser(window.appearance, window.worker)
        browser.open_requested.connect(window.open_name)
        browser.plot_requested.connect(self._plot)
        browser.script_export_requested.connect(window.filing.write_script)
        browser.table_export_requested.connect(window.export_table)
        return browser

    def _make_stack(self) -> "StackView":
        from eli_ide.debugger.stack_view import StackView

        window = self._window
        view = StackView(window.appearance, self.debugger, window.commands)
        view.local_opened.connect(self.view)
        view.left.connect(lambda: window.console.setFocus())
        return view

    def _make_explain(self) -> "ExplainView":
        from eli_ide.debugger.explain import ExplainView

        view = ExplainView(self._window.appearance, self._window.worker)
        view.run_requested.connect(lambda line: self._window.console.run([line], Origin.EXPLAINED))
        return view

    def _make_library(self) -> "LibraryBrowser":
        from eli_ide.browser.library import LibraryBrowser

        window = self._window
        browser = LibraryBrowser(window.appearance, window.worker)
        browser.load_requested.connect(window.filing.load)
        browser.copy_requested.connect(window.filing.copy)
        browser.edit_requested.connect(window.editors.edit_script)
        return browser

    def _make_history(self) -> "HistoryBrowser":
        from eli_ide.browser.history import HistoryBrowser

        window = self._window
        browser = HistoryBrowser(window.appearance, window.history)
        browser.run_requested.connect(lambda line: window.console.run([line]))
        browser.insert_requested.connect(window.console.set_input)
        browser.insert_requested.connect(window.focus_console)
        return browser

    def _make_data(self) -> ViewerTabs:
        viewers = ViewerTabs(self._window.worker)
        viewers.plot_requested.connect(self.show_chart)
        viewers.emptied.connect(self.data.hide)
        viewers.emptied.connect(self._window.focus_console)
        return viewers

    def _make_plots(self) -> "PlotView":
        from eli_ide.plots import PlotView

        view = PlotView(self._window.worker.ask)
        view.drawn.connect(lambda: self.reveal(self.plots))
        return view

    def _make_help(self) -> "HelpView":
        from eli_ide.help import HelpView

        view = HelpView(self._window.worker.ask)
        view.run_requested.connect(lambda lines: self._window.console.run(lines, Origin.PASTED))
        return view
