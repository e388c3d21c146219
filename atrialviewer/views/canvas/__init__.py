"""Draws a plot's description with Qt."""
