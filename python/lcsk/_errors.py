"""What the package raises and warns with."""


class InputError(ValueError):
    """Bad options or input, found before anything was changed. The message names the file, place and cause."""

    __module__ = "lcsk"


class WorkError(RuntimeError):
    """The work failed, as on a full disk, a locked output or damaged results. Finished pairs are kept."""

    __module__ = "lcsk"


class InputWarning(UserWarning):
    """The work went on, but an input or option may not be what was meant."""

    __module__ = "lcsk"


class ArgumentError(InputError, TypeError):
    """An unknown keyword or an unusable type is bad input, and also what Python calls a TypeError."""
