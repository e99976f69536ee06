"""The exceptions that qons-sym raises on purpose."""


class QonsError(Exception):
    """Base class of every error that reaches users."""


class InputError(QonsError, ValueError):
    """The request makes no sense as it stands; the message names the cause."""


class ParseError(InputError):
    """Text or a file cannot be read, or can be read in two ways."""


class ParameterError(InputError):
    """A parameter is unknown, conflicts with another, or is a symbol where a number is needed."""


class PoleError(InputError, ZeroDivisionError):
    """A formula divides by a factor that vanishes at these parameters."""


class BasisError(InputError):
    """The vectors ψ or φ do not form a basis at these parameters."""


class NotConservedError(InputError):
    """A sector was asked of an operator that changes the magnetisation."""


class LimitError(InputError):
    """The request is larger than a limit; the message says how to raise it."""


class UndecidedError(QonsError):
    """The time or precision allowed ran out before the answer was certain."""


class GaveUp(Exception):
    """A method cannot do this problem, so the next may try. `instead` may stand in even if this one was asked for."""

    def __init__(self, reason: str = "", instead: str | None = None) -> None:
        super().__init__(reason)
        self.instead = instead
