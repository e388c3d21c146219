"""Opening recordings, and saving and restoring work."""
