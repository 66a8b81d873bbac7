"""From a recipe to a result: finds its datasets and runs the engine."""
