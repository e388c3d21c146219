"""What each plot shows, as frozen data. The window and the exported figures both draw these descriptions."""
