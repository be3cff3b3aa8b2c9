"""The public errors. Whatever else graphcodec raises on purpose derives from one of them."""


class GraphcodecError(Exception):
    """The base of them all. The message is one line that gives the cause."""


class OptionError(GraphcodecError, ValueError):
    """Options that are out of range, contradict each other, or that the mode cannot honour."""


class ImageError(GraphcodecError, ValueError):
    """An image that cannot be read, coded or written without changing its samples."""


class TargetError(GraphcodecError):
    """A size or quality that the mode cannot reach for this image."""


class FormatError(GraphcodecError, ValueError):
    """Data that is foreign, cut or damaged."""


class NewerFormatError(FormatError):
    """An intact file that uses something this version does not know."""

    def __init__(self, unknown: str) -> None:
        super().__init__(unknown)

    def __str__(self) -> str:
        return f"made by a newer graphcodec (unknown {self.args[0]}); upgrade to open it"


class LimitError(GraphcodecError):
    """More pixels than the caller allows, or too much metadata."""


class NotBuiltError(GraphcodecError):
    """The compiled modules are missing."""
