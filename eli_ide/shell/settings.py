"""What the window remembers between runs. Qt locks and merges the file, so windows may share it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings

from interp.storage.folders import user_folder

_VERSION = 2
_RECORD_VERSION = 1
_MOST_RECENT = 10


class Settings:
    def __init__(self) -> None:
        path = user_folder("config") / "window.ini"
        self._store = QSettings(str(path), QSettings.Format.IniFormat)
        self.first_start = not self._store.contains("version")
        if self.number("version", 0) < _VERSION:  # each version has only added keys
            self.set("version", _VERSION)

    def set(self, key: str, value: str | int | QByteArray | list[str]) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    def text(self, key: str) -> str:
        return str(self._store.value(key, ""))

    def number(self, key: str, default: int) -> int:
        try:
            return int(self.text(key))
        except ValueError:
            return default

    def record(self, key: str) -> dict[str, Any]:
        """A JSON object. One that is damaged, or of a later version, is empty."""
        try:
            stored = json.loads(self.text(key))
            return dict(stored["content"]) if stored["version"] == _RECORD_VERSION else {}
        except (ValueError, LookupError, TypeError):
            return {}

    def set_record(self, key: str, content: Mapping[str, object]) -> None:
        self.set(key, json.dumps({"version": _RECORD_VERSION, "content": content}))

    def data(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def recent_files(self) -> list[Path]:
        self._store.sync()
        value = self._store.value("recent")
        names = value if isinstance(value, list) else [value]  # Qt reads a list of one as its item
        return [Path(name) for name in names if isinstance(name, str) and name]

    def add_recent_file(self, path: Path) -> None:
        paths = dict.fromkeys([path, *self.recent_files()])
        self.set("recent", [str(each) for each in paths][:_MOST_RECENT])
