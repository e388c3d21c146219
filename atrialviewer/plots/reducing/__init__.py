"""Hours of results reduced to what a screen or a page can show, with no short event lost."""
