"""What can go wrong, besides a ValueError for bad input and an OSError for a file that cannot be written."""


class KeywordError(ValueError, TypeError):
    """A keyword is unknown, or its value is of a type that it cannot take."""


class DeviceError(RuntimeError):
    """There is no fit OpenCL device, or the job does not fit its memory."""


class UnsettledError(RuntimeError):
    """The sand was still moving after `max_steps`."""


class SlipfaceWarning(UserWarning):
    """What the program would print as a warning."""
