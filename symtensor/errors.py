"""The exception and the warning that symtensor raises."""

from numbers import Integral


class SymtensorError(ValueError):
    """A refusal. The message names the offending value and what would be accepted."""


class FrameError(SymtensorError):
    """A refused frame. `for_tensor` is a way round it that only `allowed_tensor` has."""

    def __init__(self, message: str, for_tensor: str = "") -> None:
        super().__init__(message)
        self.for_tensor = for_tensor


class TooLargeForSympy(SymtensorError):
    """A refusal of the derivation in SymPy alone. The package's own solver may well answer."""


class SymtensorWarning(UserWarning):
    """Something in the input was repaired or looks doubtful, and the result still stands."""


def quoted(value: object, limit: int = 60) -> str:
    """A user's value for a message: in quotes, printable, and cut when long."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: limit + 1])
    return f'"{text[:limit]}..."' if len(text) > limit else f'"{text}"'


def whole_number(name: str, value: object, limit: int, least: int = 0) -> int:
    """An argument such as an order or a rank, or else a refusal."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= limit:
        raise SymtensorError(
            f"{name} must be a whole number from {least} to the limit of {limit}, not {quoted(value)}"
        )
    return int(value)


def true_or_false(name: str, value: object) -> bool:
    """An argument that is a switch, or else a refusal."""
    if not isinstance(value, bool):
        raise SymtensorError(f"{name} is True or False, not {quoted(value)}")
    return value
