"""Text that one maker's program exports, with a header of its own above or beside plain rows of numbers."""
