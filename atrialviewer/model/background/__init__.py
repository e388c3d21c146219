"""Work off the UI thread, and the analysis that it keeps in step with the document."""
