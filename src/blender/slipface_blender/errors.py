"""What the panel shows."""


class BakeError(Exception):
    """The cause, and on a second line the fix."""
