"""Text for titles, tooltips and messages. The user's own text is never taken for markup."""

from interp import Report, VariableInfo
from interp.services.debugging import Glimpse


def tooltip(text: str) -> str:
    """A tooltip has no plain-text mode: Qt takes whatever looks like markup for it."""
    import html

    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def window_title(text: str) -> str:
    """A window's title, with a mark that Qt shows while the window is modified."""
    return f"{text.replace('[*]', '[*][*]')}[*] — ELI"


def error_text(report: Report) -> str:
    return f"{report.kind}: {report.message}" if report.message else report.kind


def pluralize(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def shape_and_type(value: VariableInfo | Glimpse) -> str:
    shape = " ".join(map(str, value.shape))
    return f"{value.type}, shape {shape}" if shape else f"{value.type} scalar"
