"""What a user can say about a file that the file does not."""

from dataclasses import dataclass

MAX_EVENTS = 1_000_000


@dataclass(frozen=True)
class ReadOptions:
    """A field here is a flag of every command that reads recordings."""

    rate: float | None = None
    unit: str | None = None
    board: str | None = None
    wiring: list[str] | None = None
    events: str | None = None
    label_column: str | None = None
    stream: str | None = None
    encoding: str | None = None
