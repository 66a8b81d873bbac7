"""Emission factors: how a factor set applies to the materials that a source burns."""
