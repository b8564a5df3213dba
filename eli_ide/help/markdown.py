"""Markdown as a Qt document, with anchors, shaded examples and a Run link on each."""

from collections.abc import Iterator

from PySide6.QtGui import (
    QFont,
    QPalette,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)

from eli_ide.widgets.colours import muted, shade
from eli_ide.widgets.fonts import code_font
from interp.help.manual import FENCE, anchor_of, input_of, typed_lines

_PLACEHOLDER = "\ue000"  # a private-use character, where a fenced block is to go
_HEADING_SCALES = {1: 1.6, 2: 1.25}
_DIALECT = QTextDocument.MarkdownFeature
_FULL_WIDTH = QTextLength(QTextLength.Type.PercentageLength, 100)


def render_markdown(document: QTextDocument, markdown: str, palette: QPalette) -> list[list[str]]:
    """Fill the document, and give each example's input. The link `run:n` stands for the nth."""
    fenced = FENCE.findall(markdown)
    prose = FENCE.sub(f"\n{_PLACEHOLDER}\n", markdown)
    document.setUndoRedoEnabled(False)
    document.setMarkdown(prose, _DIALECT.MarkdownDialectGitHub | _DIALECT.MarkdownNoHTML)
    document.setDocumentMargin(14)
    editing = QTextCursor(document)
    editing.beginEditBlock()
    slots = [block for block in _blocks(document) if block.text() == _PLACEHOLDER]
    for block in _blocks(document):
        _style_block(block, palette)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _style_table(frame, palette)
    examples = [input_of(text) if language == "eli" else [] for language, text in fenced]
    for number, (slot, (_, text)) in reversed(list(enumerate(zip(slots, fenced, strict=False)))):
        _insert_code(slot, text, f"run:{number}" if examples[number] else "", palette)
    editing.endEditBlock()
    return examples


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _code_format(document: QTextDocument) -> QTextCharFormat:
    style = QTextCharFormat()
    style.setFontFamilies(code_font().families())
    style.setFontPointSize(document.defaultFont().pointSizeF())
    return style


def _link_format(palette: QPalette) -> QTextCharFormat:
    style = QTextCharFormat()
    style.setForeground(palette.link())
    return style


def _style_block(block: QTextBlock, palette: QPalette) -> None:
    document, cursor, shape = block.document(), QTextCursor(block), block.blockFormat()
    level, in_table = shape.headingLevel(), cursor.currentTable() is not None
    if not in_table:
        shape.setTopMargin(16 if level and block.position() else 0)
        shape.setBottomMargin(3 if block.textList() else 8)
        cursor.setBlockFormat(shape)
    start = block.position()
    for run in block.textFormats():
        style = QTextCharFormat(run.format)
        if style.fontFixedPitch():
            style.merge(_code_format(document))
            style.setBackground(shade(palette, 0.07))
        if style.isAnchor():
            style.merge(_link_format(palette))
        if style.isImageFormat():
            style.setProperty(QTextFormat.Property.ImageMaxWidth, _FULL_WIDTH)
        if level:
            style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
            style.setFontWeight(QFont.Weight.Bold)
            scale = _HEADING_SCALES.get(level, 1.05)
            style.setFontPointSize(document.defaultFont().pointSizeF() * scale)
        cursor.setPosition(start + run.start)
        cursor.setPosition(start + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
        cursor.setCharFormat(style)


def heading_at(document: QTextDocument, anchor: str) -> QTextBlock | None:
    headings = (block for block in _blocks(document) if block.blockFormat().headingLevel())
    return next((block for block in headings if anchor_of(block.text()) == anchor), None)


def _style_table(table: QTextTable, palette: QPalette) -> None:
    style = table.format()
    style.setBorder(1)
    style.setBorderCollapse(True)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(shade(palette, 0.2))
    style.setCellSpacing(0)
    style.setCellPadding(5)
    style.setTopMargin(8)
    style.setBottomMargin(10)
    table.setFormat(style)
    for column in range(table.columns()):
        heading = table.cellAt(0, column)
        shaded = heading.format()
        shaded.setBackground(shade(palette, 0.07))
        heading.setFormat(shaded)


def _insert_code(slot: QTextBlock, text: str, link: str, palette: QPalette) -> None:
    """One shaded paragraph, padded by two tiny lines. An example's output is muted."""
    cursor, code = QTextCursor(slot), _code_format(slot.document())
    cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
    cursor.removeSelectedText()
    shape = QTextBlockFormat()
    shape.setBackground(shade(palette, 0.055))
    shape.setBottomMargin(10)
    cursor.setBlockFormat(shape)
    padding = QTextCharFormat()
    padding.setFontPointSize(3)
    cursor.setBlockCharFormat(padding)
    cursor.insertText(" \u2028", padding)
    output = QTextCharFormat(code)
    output.setForeground(muted(palette))
    for line, typed in zip(text.splitlines(), typed_lines(text), strict=True):
        cursor.insertText(f" {line}\u2028", code if typed or not link else output)
    if link:
        run = _link_format(palette)
        run.setAnchor(True)
        run.setAnchorHref(link)
        run.setFontWeight(QFont.Weight.DemiBold)
        run.setToolTip("Run this example in the console")
        cursor.insertText(" ", code)
        cursor.insertText("▶ Run", run)
        cursor.insertText("\u2028", padding)
    cursor.insertText(" ", padding)
