"""Qt objects that hold what the window shows. They know no widget."""
