"""What the window remembers between runs. Qt locks and merges the file, so windows may share it."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from interp.language import user_folder

_VERSION = 1
_MOST_RECENT = 10


class Settings:
    def __init__(self) -> None:
        path = user_folder("config") / "window.ini"
        self._store = QSettings(str(path), QSettings.Format.IniFormat)
        self.first_start = not self._store.contains("version")
        if self.first_start:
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
