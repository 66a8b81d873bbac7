"""Choropleth maps."""

from inventory.exports.maps.choropleth import draw_map

__all__ = ["draw_map"]
