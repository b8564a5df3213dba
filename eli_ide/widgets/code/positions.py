"""Qt counts UTF-16 units where Python counts characters, so an emoji is two to Qt."""

from PySide6.QtGui import QTextBlock, QTextCursor


def units(text: str, column: int | None = None) -> int:
    """Qt's length of the text, or of its first characters."""
    head = text[:column]
    return len(head) if head.isascii() else len(head.encode("utf-16-le", "surrogatepass")) // 2


def column_of(cursor: QTextCursor) -> int:
    """Python's index of the cursor in the text of its line."""
    head = cursor.block().text().encode("utf-16-le", "surrogatepass")
    return len(head[: 2 * cursor.positionInBlock()].decode("utf-16-le", "replace"))


def select(block: QTextBlock, start: int, end: int | None = None) -> QTextCursor:
    """A cursor that selects `block.text()[start:end]`."""
    cursor, text = QTextCursor(block), block.text()
    cursor.setPosition(block.position() + units(text, start))
    cursor.setPosition(block.position() + units(text, end), QTextCursor.MoveMode.KeepAnchor)
    return cursor
