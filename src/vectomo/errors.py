"""The library's error and warning types."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The data or options cannot be used. The message names the cause and the cure."""


class VectomoWarning(UserWarning):
    """The work was done, but the message gives a reason to check the data or the result."""


def warn(message: str) -> None:
    """Issue a `VectomoWarning`."""
    warnings.warn(message, VectomoWarning, stacklevel=3)


@contextmanager
def errors_prefixed_with(source: object) -> Iterator[None]:
    """Put the name of a file before the message of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{source}: "):
            raise
        raise InputError(f"{source}: {error}") from None
