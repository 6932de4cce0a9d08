"""The page is built as a tree, so that whatever text a recording holds stays text."""

from xml.etree.ElementTree import Element


def tag(name: str, /, *children: Element | str, **attributes: object) -> Element:
    """One text may lead the children. In an attribute's name, an inner underscore is a hyphen."""
    element = Element(name, {key.rstrip("_").replace("_", "-"): str(v) for key, v in attributes.items()})
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        else:
            element.text = child
    return element


def table(headings: tuple[str, ...], rows: list[tuple[Element | str, ...]]) -> Element:
    head = tag("thead", tag("tr", *(tag("th", heading) for heading in headings)))
    return tag("table", head, tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows)))
