"""How stages are run: cache, blocks, frames and threads. Nothing here knows any cardiology."""
