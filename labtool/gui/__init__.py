"""The window."""

import builtins

import shiboken6  # noqa: F401

# For its `__feature__`, which labtool does not use, PySide would read the source of every module
# that is imported after it. That took a tenth of the window's start.
builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
