"""The model and the mathematics: frames in, results out."""
