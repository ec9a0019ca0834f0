"""The law in time: how the frames of a record are related."""

from enum import IntEnum

VARYING, STEADY = 0, 1


class TimeLaw(IntEnum):
    """Its value is the number of layers of which each field consists."""

    SEPARATE = 1  # nothing links the frames
    STEADY_AND_VARYING = 2  # they share a steady layer and the offsets; the rest is independent
