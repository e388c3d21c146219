"""The Cohort window."""
