"""Choropleth maps."""

from inventory.exports.maps.choropleth import draw_map
from inventory.exports.maps.layout import projected_shapes

__all__ = ["draw_map", "projected_shapes"]
