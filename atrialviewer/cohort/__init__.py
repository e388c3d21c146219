"""Many recordings: analysing them in a batch, the table that results, and statistics on it."""
