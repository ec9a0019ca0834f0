"""A cache of bounded size, which keeps a solver's memory from growing with the frames."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, Generic, Protocol, TypeVar


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


T = TypeVar("T", bound=_Sized)


class Kept(Generic[T]):
    """Holds the newest values that fit in so many megabytes. Threads may share it."""

    def __init__(self, megabytes: float) -> None:
        self._megabytes, self._room = megabytes, megabytes * 1e6
        self._values: dict[Hashable, T] = {}
        self._lock = Lock()
        self._making: dict[Hashable, Lock] = {}
        self.complete = True  # nothing has been forgotten

    def __reduce__(self) -> tuple[Any, ...]:
        return Kept, (self._megabytes,)

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the value, which is made if it is not held."""
        if (value := self._values.get(key)) is not None:
            return value
        with self._making.setdefault(key, Lock()):
            if (value := self._values.get(key)) is None:
                value = make()
                self._add(key, value)
        self._making.pop(key, None)
        return value

    def _add(self, key: Hashable, value: T) -> None:
        with self._lock:
            self._values[key] = value
            self._room -= value.nbytes
            while self._room < 0 and len(self._values) > 1:
                self._room += self._values.pop(next(iter(self._values))).nbytes
                self.complete = False
