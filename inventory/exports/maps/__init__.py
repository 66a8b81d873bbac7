"""Choropleth maps."""

from inventory.exports.maps.layout import projected_shapes

__all__ = ["projected_shapes"]
