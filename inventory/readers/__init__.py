"""Users' and publishers' files, read into the model."""
