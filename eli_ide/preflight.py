"""What Qt needs from a Linux system, checked before Qt is loaded, since Qt aborts without it.

Only the standard library is used, so that this runs before anything has been installed.
"""

import ctypes
import os
import shlex
import shutil
import sys
from pathlib import Path

_MANAGERS = ("apt-get", "dnf", "pacman")
# Each library, and the package that holds it under each of the managers above.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "libzstd", "zstd"),
}
_X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": (
        "libxcb-render-util0",
        "xcb-util-renderutil",
        "xcb-util-renderutil",
    ),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
    "libxcb.so.1": ("libxcb1", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
_WAYLAND = {
    "libwayland-client.so.0": ("libwayland-client0", "libwayland-client", "wayland"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor", "wayland"),
}
_FONT = ("fonts-dejavu-core", "dejavu-sans-mono-fonts", "ttf-dejavu")
_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "/run/current-system/sw/share/X11/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
)


def _platform() -> str:
    """The platform plug-in that Qt will try first on Linux."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.split(";")[0].split(":")[0]
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"


def has_display() -> bool:
    """Whether Qt has somewhere to put a window."""
    if sys.platform != "linux" or _platform() != "xcb":
        return True
    return bool(os.environ.get("DISPLAY")) and _x_server_answers()


def _x_server_answers() -> bool:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return True  # it cannot be asked, and `missing_packages` says why
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # The connection stays open: an X server resets itself when its only client leaves.
    return True


def _manager() -> str | None:
    return next(filter(shutil.which, _MANAGERS), None)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_font() -> bool:
    folders = (Path(folder).expanduser() for folder in _FONT_FOLDERS)
    return any(next(folder.rglob("*.[ot]t[fc]"), None) for folder in folders)


def missing_packages(*, for_display: bool) -> list[str]:
    """The system packages to install: for a real window, or else just for the offscreen one.

    Where the package manager is not one that we know, the libraries are named instead.
    """
    if sys.platform != "linux":
        return []
    platform = _platform() if for_display else "offscreen"
    needed = _ALWAYS | {"xcb": _X11, "wayland": _WAYLAND}.get(platform, {})
    missing = {library: names for library, names in needed.items() if not _loads(library)}
    manager = _manager()
    if manager is None:
        return list(missing)
    rows = [*missing.values(), *([] if _has_font() else [_FONT])]
    return sorted({names[_MANAGERS.index(manager)] for names in rows})


def install_command(packages: list[str]) -> list[list[str]]:
    """The commands, to be run as root, that install them; none if the manager is unknown."""
    commands = {
        "apt-get": [
            ["apt-get", "update"],
            ["apt-get", "install", "-y", "--no-install-recommends", *packages],
        ],
        "dnf": [["dnf", "install", "-y", *packages]],
        "pacman": [["pacman", "-S", "--needed", "--noconfirm", *packages]],
    }
    return commands.get(_manager() or "", [])


def complaint() -> str | None:
    """Why the window cannot open here, with the cure; None if it can."""
    if not has_display():
        display = os.environ.get("DISPLAY")
        cause = f"the display {display} does not respond" if display else "there is no display"
        return (
            f"The ELI window cannot open: {cause}.\n"
            "Start it from a desktop, or over ssh -X; or run eli, which works in this terminal."
        )
    packages = missing_packages(for_display=True)
    if not packages:
        return None
    cure = " && ".join(f"sudo {shlex.join(command)}" for command in install_command(packages))
    return "The ELI window cannot open: Qt needs system packages that are missing. " + (
        f"Run\n    {cure}"
        if cure
        else "Install the packages that provide\n    " + " ".join(packages)
    )
