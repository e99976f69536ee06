"""How a method says that it cannot do this problem, so that the next may try."""


class GaveUp(Exception):
    """The message says what stopped it. `instead` names a method that may stand in even if this one was asked for."""

    def __init__(self, reason: str = "", instead: str | None = None) -> None:
        super().__init__(reason)
        self.instead = instead
