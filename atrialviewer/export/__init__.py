"""Results as words, tables, figures and files. Each module imports only what its own format needs."""
