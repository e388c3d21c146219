"""What the user can do to that state."""
