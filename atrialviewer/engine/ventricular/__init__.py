"""Finding the beats, sorting them, and modelling them so that they can be taken away."""
