"""Parameters, the chain of stages with its cache and blocks, and the results."""
