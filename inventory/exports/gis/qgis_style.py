"""A QGIS layer style (QML) with the classes and colours of our own maps."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from matplotlib.colors import to_rgba

from inventory import units
from inventory.exports.gis.classes import NO_DATA, Class, classify, readable_unit
from inventory.exports.gis.names import Field, printable
from inventory.model.arrays import Floats

# A graduated style does not draw a null, so it is classed as this value.
_UNKNOWN = -1e30


def qgis_style(field: Field, values: Floats, aliases: Mapping[str, str]) -> str:
    """Graduated on one field, with an alias for each of the layer's columns."""
    shown, unit = readable_unit(values, field.unit)
    pollutant = field.pollutant_name if field.pollutant.isdigit() else field.pollutant
    what, attribute = printable(f"{units.in_words(unit)} of {pollutant}"), printable(field.column)
    if np.isnan(values).any():
        quoted = attribute.replace('"', '""')
        attribute = f'coalesce("{quoted}", {_UNKNOWN})'
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Fields")
    renderer = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=attribute)
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    for number, each in enumerate(classify(shown, is_change=field.quantity == "change")):
        members = np.nan_to_num(values[each.members], nan=_UNKNOWN)
        label = each.label if members[0] in (0, _UNKNOWN) else f"{each.label} {what}"
        limits = {"lower": repr(float(members.min())), "upper": repr(float(members.max()))}
        SubElement(ranges, "range", limits, symbol=str(number), label=label, render="true")
        _add_symbol(symbols, str(number), each)
    listed = SubElement(root, "aliases")
    for name, alias in aliases.items():
        SubElement(listed, "alias", field=printable(name), name=alias)
    if "region_name" in aliases:
        SubElement(root, "previewExpression").text = '"region_name"'
    SubElement(root, "layerGeometryType").text = "2"
    return tostring(root, encoding="unicode")


def _add_symbol(symbols: Element, name: str, each: Class) -> None:
    symbol = SubElement(symbols, "symbol", name=name, type="fill", alpha="1")
    fills = {"solid": each.colour} | ({"b_diagonal": "#707070"} if each.label == NO_DATA else {})
    for style, colour in fills.items():
        layer = SubElement(symbol, "layer", {"class": "SimpleFill", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        settings = {
            "style": style,
            "color": ",".join(str(round(255 * part)) for part in to_rgba(colour)),
            "outline_color": "112,112,112,255",
            "outline_width": "0.06",
            "outline_width_unit": "MM",
        }
        for key, value in settings.items():
            SubElement(options, "Option", name=key, value=value, type="QString")
