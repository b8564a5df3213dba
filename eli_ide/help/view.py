"""The help pane: the manual's pages, search results, and what F1 finds."""

import threading
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple
from urllib.parse import quote, unquote

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QImage, QShowEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from eli_ide.help.markdown import heading_at, render_markdown
from eli_ide.link.queries import Ask, while_alive
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action, share_action
from eli_ide.widgets.buttons import tool_button
from interp.analysis.words import word_at
from interp.help.manual import Page, anchor_of, docs_folder, read_pages, search
from interp.help.tasks import HEADING, tasks_for
from interp.help.topics import Topic, topics, topics_on
from interp.services.help_pages import (
    as_code,
    escaped,
    task_page,
    topic_page,
    user_name_page,
)

_MOST_RESULTS = 40
_MOST_MENTIONS = 6
_MOST_TASKS = 4
_LINE_BREAK = "\u2028"  # Qt makes a paragraph of Markdown's own
_TYPING_PAUSE = 200  # milliseconds


class _Visit(NamedTuple):
    kind: Literal["page", "topic", "search"]
    subject: str
    own: str = ""  # what the workspace says of a topic
    scroll: int | None = None


class _Reader(QObject):
    """Reads the pages on a thread of its own, so help opens while a program runs."""

    done = Signal(object)

    def start(self, folder: Path) -> None:
        threading.Thread(target=lambda: self.done.emit([read_pages(folder)]), daemon=True).start()


class HelpView(QWidget):
    run_requested = Signal(list)  # the input lines of an example
    shown = Signal()  # the text has changed

    def __init__(self, ask: Ask, parent: QWidget | None = None, folder: Path | None = None) -> None:
        super().__init__(parent)
        named(self, "help", "Help")
        self._ask = while_alive(self, ask)
        self._folder = folder or docs_folder()
        self._reader: _Reader | None = None
        self._pages: dict[str, Page] | None = None
        self._visits = [_Visit("page", "index")]
        self._at = 0
        self._examples: list[list[str]] = []

        self.browser = named(QTextBrowser(), "help_text", "Help text")
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self._follow)
        self._contents = named(QComboBox(), "help_contents", "Page")
        self._contents.setPlaceholderText("Contents")
        self._contents.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self._contents.setMinimumContentsLength(8)
        self._contents.setMaxVisibleItems(25)
        self._contents.activated.connect(lambda: self.show_page(self._contents.currentData()))
        self.search_box = named(QLineEdit(), "help_search", "Search the manual")
        self.search_box.setPlaceholderText("Search")
        self.search_box.setClearButtonEnabled(True)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)
        self._pause.timeout.connect(self._search)
        self.search_box.textEdited.connect(lambda: self._pause.start())
        self.search_box.returnPressed.connect(self._search_and_read)
        add = partial(add_action, self.browser)
        self._back = add("help_back", "Back", "Alt+Left; Backspace", lambda: self._go(self._at - 1))
        self._forward = add("help_forward", "Forward", "Alt+Right", lambda: self._go(self._at + 1))
        share_action(self.search_box, add("help_find", "Search", "Ctrl+F", self._begin_search))
        self._lay_out()

    def _lay_out(self) -> None:
        bar, column = QHBoxLayout(), QVBoxLayout(self)
        bar.setSpacing(4)
        for action, arrow in (self._back, "←"), (self._forward, "→"):
            bar.addWidget(tool_button(action, label=arrow, focusable=True))
            action.setEnabled(False)
        bar.addWidget(self._contents, 1)
        bar.addWidget(self.search_box, 1)
        column.setContentsMargins(6, 4, 6, 4)
        column.setSpacing(4)
        column.addLayout(bar)
        column.addWidget(self.browser)
        self.setFocusProxy(self.browser)

    def show_page(self, name: str = "index") -> None:
        """A page by its file's name less `.md`, perhaps with `#heading`."""
        self._visit(_Visit("page", name))

    def look_up(self, line: str, column: int) -> None:
        """Explain the symbol, name or command at a cursor; with none there, show the index."""
        if word := word_at(line, column):
            self.show_topic(word)
        else:
            self.show_page()

    def show_topic(self, word: str) -> None:
        """The language's own meanings show at once, and a user's name when the session is free."""
        visit = _Visit("topic", word)
        self._visit(visit)

        def add_own(own: str) -> None:
            if own and self._visits[self._at] is visit:
                self._visits[self._at] = visit._replace(own=own)
                self._render()

        self._ask(lambda session: user_name_page(session, word), add_own)

    def _begin_search(self) -> None:
        self.search_box.setFocus()
        self.search_box.selectAll()

    def _search(self) -> None:
        self._pause.stop()
        query, searching = self.search_box.text().strip(), self._visits[self._at].kind == "search"
        if searching:
            self._at -= 1  # each letter typed is not a step to go back over
        if query:
            self._visit(_Visit("search", query), leaving=not searching)
        elif searching:
            self._render()

    def _search_and_read(self) -> None:
        self._search()
        self.browser.setFocus()

    def _follow(self, url: QUrl) -> None:
        subject = unquote(url.path(QUrl.ComponentFormattingOption.FullyEncoded))
        if url.scheme() == "run":
            self.run_requested.emit(self._examples[int(subject)])
        elif url.scheme() == "topic":
            self.show_topic(subject)
        elif url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif not url.scheme():
            page = subject.removesuffix(".md") or self._visits[self._at].subject.partition("#")[0]
            self.show_page(f"{page}#{url.fragment()}")

    def _visit(self, visit: _Visit, *, leaving: bool = True) -> None:
        if leaving:
            self._remember_scroll()
        self._at += 1
        self._visits[self._at :] = [visit]
        self._render()

    def _go(self, at: int) -> None:
        self._remember_scroll()
        self._at = at
        self._render()

    def _remember_scroll(self) -> None:
        scroll = self.browser.verticalScrollBar().value()
        self._visits[self._at] = self._visits[self._at]._replace(scroll=scroll)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._read_pages()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self._pages:
            self._go(self._at)

    def _read_pages(self) -> None:
        if self._reader is None:
            self._reader = _Reader(QCoreApplication.instance())
            self._reader.done.connect(self._take_pages, Qt.ConnectionType.QueuedConnection)
            self._reader.start(self._folder)

    def _take_pages(self, boxed: list[dict[str, Page]]) -> None:
        (self._pages,) = boxed
        for name, page in self._pages.items():
            self._contents.addItem(page.title, name)
        titles = self._contents.view()
        titles.setMinimumWidth(titles.sizeHintForColumn(0) + 24)
        self._render()

    def _render(self) -> None:
        pages, visit = self._pages, self._visits[self._at]
        if pages is None:
            self._read_pages()
            return
        name, _, anchor = visit.subject.partition("#") if visit.kind == "page" else ("", "", "")
        document = QTextDocument(self.browser)
        document.setDefaultFont(self.font())
        for image, data in pages[name].images.items() if name in pages else ():
            kind = QTextDocument.ResourceType.ImageResource
            document.addResource(kind, QUrl(image), QImage.fromData(data))
        self._examples = render_markdown(document, _markdown(visit, pages), self.palette())
        old = self.browser.document()
        if old.parent() is self.browser:
            old.deleteLater()
        self.browser.setDocument(document)
        if visit.scroll is not None:
            document.documentLayout().blockBoundingRect(document.lastBlock())  # lays all of it out
            self.browser.verticalScrollBar().setValue(visit.scroll)
        elif anchor and (heading := heading_at(document, anchor)):
            self.browser.moveCursor(QTextCursor.MoveOperation.End)
            self.browser.setTextCursor(QTextCursor(heading))
        self._contents.setCurrentIndex(self._contents.findData(name))
        self._back.setEnabled(self._at > 0)
        self._forward.setEnabled(self._at < len(self._visits) - 1)
        self.shown.emit()


def _markdown(visit: _Visit, pages: dict[str, Page]) -> str:
    subject = visit.subject
    examples = "".join(pages[name].markdown for name in ("reference", "recipes") if name in pages)
    if visit.kind == "search":
        tasks = task_page(tasks_for(subject)[:_MOST_TASKS], examples) if len(subject) > 1 else ""
        known = _topics_found(subject)
        found = [
            *filter(None, [tasks]),
            *map(_topic_result, known),
            *_sections_found(pages, subject, known)[:_MOST_RESULTS],
        ]
        return "\n\n".join(found) or f"No results for {as_code(subject)}."
    if visit.kind == "topic":
        known = topics_on(subject)
        text = "\n\n".join(filter(None, (visit.own, topic_page(known, examples))))
        text = text or task_page(tasks_for(subject, exactly=True), examples)
        mentions = [] if visit.own else _mentions(pages, subject, known)[:_MOST_MENTIONS]
        text = text or f"{as_code(subject)} is not a built-in symbol or name."
        return "\n\n".join([text, *["## In the manual"] * bool(mentions), *mentions])
    name = subject.partition("#")[0]
    if name in pages:
        return pages[name].markdown
    links = [f"- [{escaped(page.title)}]({quote(other)}.md)" for other, page in pages.items()]
    missing = [f"There is no page {as_code(name)}.\n"] * (name != "index")
    return "\n".join(["# The manual", *missing, *links])


def _topics_found(query: str) -> list[Topic]:
    words = query.lower().split()
    named_so = [t for t in topics() if all(word in t.entry.name.lower() for word in words)]
    return list(dict.fromkeys(topics_on(query) + named_so))[: _MOST_RESULTS // 4]


def _topic_result(topic: Topic) -> str:
    link = f"[**{escaped(topic.entry.name)}**](topic:{quote(topic.spelling, '')})"
    return f"{link} {as_code(topic.usage)}{_LINE_BREAK}{escaped(topic.entry.help)}"


def _mentions(pages: dict[str, Page], word: str, known: list[Topic]) -> list[str]:
    """A symbol is on every page, so only a word is worth a search."""
    return _sections_found(pages, word, known) if word[-1:].isalnum() and len(word) > 1 else []


def _sections_found(pages: dict[str, Page], query: str, known: list[Topic]) -> list[str]:
    """Less the list of tasks, and the reference's entries on topics, which are shown already."""
    results, shown = [], {HEADING, *(f"{topic.usage} {topic.entry.name}" for topic in known)}
    for section, snippet in search(pages, query):
        if section.heading not in shown:
            title = " › ".join(dict.fromkeys((pages[section.page].title, section.heading)))
            link = f"{quote(section.page)}.md#{anchor_of(section.heading)}"
            results.append(f"[**{escaped(title)}**]({link}){_LINE_BREAK}{escaped(snippet)}")
    return results
