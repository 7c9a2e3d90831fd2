"""What the readers share: the user's choices going in, and a shop with notes coming out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lefs.model import Instance, check_choice


class ReadError(ValueError):
    """A file is no shop. The message names the cause, and the place where there is one."""


class ReadWarning(UserWarning):
    """Something in a file was left out, or could be read in two ways."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The switches for what a file leaves open; `lefs.read` describes them."""

    transpose: bool = False
    decimal: str | None = None
    encoding: str | None = None
    machines: int | Sequence[str] | None = None
    durations: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal mark", self.decimal, (".", ","))
        if self.durations is not None:
            check_choice("form of durations", self.durations, ("h:mm", "m:ss"))
        if isinstance(self.machines, str):
            object.__setattr__(
                self, "machines", [name.strip() for name in self.machines.split(",")]
            )


@dataclass(frozen=True)
class Reading:
    """A shop, how it was laid out, and what was left out or had to be decided."""

    shop: Instance
    layout: str
    notes: list[str] = field(default_factory=list)


def listed(names: Sequence[str], most: int = 8) -> str:
    """Join names for a message, without letting a thousand of them fill the screen."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:40] for name in names[:most]) + more
