"""The name by which Python programs import the debugger."""

from interp.services.debugging import Application, Debugger, Explanation, Glimpse, ProfileLine

__all__ = ["Application", "Debugger", "Explanation", "Glimpse", "ProfileLine"]
