"""Taking the ventricular beats away, block by block."""
