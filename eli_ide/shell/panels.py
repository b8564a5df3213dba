"""The list of panels, and what each is wired to.

A panel's code is imported when it is first seen or used, so that the window starts sooner.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from eli_ide.console.console import Console
from eli_ide.debugger.controller import DebugController
from eli_ide.editor.manager import EditorManager
from eli_ide.project.commands import ProjectCommands
from eli_ide.project.project import Project
from eli_ide.shell.dock_layout import DockLayout, Group
from eli_ide.shell.file_commands import FileCommands
from eli_ide.widgets.actions import Actions
from interp.frontends.link.calls import Call
from interp.frontends.link.messages import Origin, Snapshot

if TYPE_CHECKING:
    from eli_ide.browser.history import HistoryBrowser
    from eli_ide.browser.library import LibraryBrowser
    from eli_ide.browser.workspace import WorkspaceBrowser
    from eli_ide.debugger.calls_panel import CallsPanel
    from eli_ide.debugger.explain import ExplainView
    from eli_ide.debugger.stack_view import StackView
    from eli_ide.help import HelpView
    from eli_ide.plots import PlotView
    from eli_ide.project.outline_panel import OutlinePanel
    from eli_ide.project.profile_panel import ProfilePanel
    from eli_ide.project.search_panel import SearchPanel
    from eli_ide.project.tests_panel import TestsPanel
    from eli_ide.viewer.tabs import ViewerTabs
    from interp.analysis.documents import Place
    from interp.plotting import Chart, Style
    from interp.services.debugging import Explanation, ProfileLine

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
        project: Project,
        project_commands: ProjectCommands,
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
        self._project, self._project_commands = project, project_commands
        self._has_stopped, self._depth = False, 0
        self._profiled: set[ProfileLine] = set()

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
        self.outline = add("outline", "Outline", "Ctrl+Shift+I", upper, self._make_outline)
        self.search = add("search", "Search", "", bottom, self._make_search)
        self.tests = add("tests", "Tests", "Ctrl+Shift+Y", upper, self._make_tests)
        self.profile = add("profile", "Profile", "Ctrl+Shift+M", bottom, self._make_profile)
        self.all, docks.lists = docks.all, [self.search, self.profile]

        for dock in self.all:
            if dock is not self.help:  # which goes back to the text that asked for help
                dock.escaped.connect(self.console_requested)
        debugger.stopped.connect(self._show_stop)
        project_commands.search_requested.connect(self._search)
        project_commands.places_found.connect(self._show_places)
        self._worker.changed.connect(self._show_profile)
        self._worker.explained.connect(self._show_explanation)
        self._worker.plot_requested.connect(self._show_chart)

    def open_variables(self) -> list[str]:
        """Those that have a tab in the Data panel, less the locals."""
        viewers = self.data.content.viewers if self.data.has_content else {}
        return [name for name, call in viewers if not call]

    def reopen_variables(self, names: list[str]) -> None:
        for name in names:
            self.data.content.open(name)
            self._docks.reveal(self.data)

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

    def run_tests(self, script: Path | None = None) -> None:
        self._docks.enter(self.tests)
        self.tests.content.run(script)

    def _search(self, text: str, of_uses: bool) -> None:
        self.search.content.begin(text, uses=of_uses)
        self._docks.enter(self.search)

    def _show_places(self, places: "list[Place]", summary: str) -> None:
        self.search.content.show_places(places, summary)
        self._docks.enter(self.search)
        self.search.content.rows.setFocus(Qt.FocusReason.TabFocusReason)

    def _show_profile(self, snapshot: Snapshot) -> None:
        """Only for a new one: an old one loses and regains lines as functions change."""
        has_stopped, self._depth = snapshot.depth > self._depth, snapshot.depth
        if not self._profiled.issuperset(snapshot.profile):
            self._profiled = set(snapshot.profile)
            if not has_stopped:
                self._docks.reveal(self.profile)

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

        browser = WorkspaceBrowser(self._appearance, self._project)
        commands = self._project_commands
        browser.rename_requested.connect(lambda name: commands.renamer.start(name, browser))
        browser.comparison_requested.connect(lambda name: commands.write_back.compare(name))
        browser.uses_requested.connect(lambda name: self._search(name, True))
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

    def _make_outline(self) -> "OutlinePanel":
        from eli_ide.project.outline_panel import OutlinePanel

        return OutlinePanel(self._editors)

    def _make_search(self) -> "SearchPanel":
        from eli_ide.project.search_panel import SearchPanel

        return SearchPanel(self._appearance, self._project)

    def _make_tests(self) -> "TestsPanel":
        from eli_ide.project.tests_panel import TestsPanel

        return TestsPanel(self._appearance, self._project)

    def _make_profile(self) -> "ProfilePanel":
        from eli_ide.project.profile_panel import ProfilePanel

        return ProfilePanel(self._appearance, self._project)
