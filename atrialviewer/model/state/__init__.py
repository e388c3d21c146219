"""What the user has set: the document, the place in it, the paper and the calipers."""
