class SceneError(Exception):
    """Its text reads on from the name of the file, and has the fix on a second line."""
