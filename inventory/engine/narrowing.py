from inventory.engine.recipes.narrowing import narrowed

__all__ = ["narrowed"]
