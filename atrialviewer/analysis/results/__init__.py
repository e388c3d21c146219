"""An Analysis, its tables, its summary, and the findings in words."""
