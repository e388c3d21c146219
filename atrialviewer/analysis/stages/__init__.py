"""One module a stage. `table` lists them in order, with what each reads."""
