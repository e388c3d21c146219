"""What is computed for the panels to show, beside the analysis."""
