import base64

import lxml.etree
import lxml.html
import pytest


def words(element):
    return " ".join(element.text_content().split())


class Page:
    """A report as its reader sees it. Footnote marks are left out of the cells."""

    def __init__(self, path):
        self.path = path
        self.root = lxml.html.fromstring(path.read_text("utf-8"))
        for mark in self.root.xpath("//table//sup"):
            mark.drop_tree()

    def text(self, section):
        return words(self.root.get_element_by_id(section))

    def all(self, css_class):
        return [words(element) for element in self.root.find_class(css_class)]

    @property
    def captions(self):
        return [words(caption) for caption in self.root.iter("caption")]

    @property
    def headline(self):
        return self.all("headline")[0]

    @property
    def has_map(self):
        return bool(self.root.find_class("map"))

    def chart(self, caption):
        """The texts in the first chart whose caption starts so, or None."""
        for figure in self.root.iter("figure"):
            if words(figure[0]).startswith(caption):
                svg = lxml.etree.fromstring(base64.b64decode(figure[1].get("src").partition(",")[2]))
                return [text.text for text in svg.iter("{*}text")]
        return None

    def rows(self, caption, index=0, part="tbody"):
        """Of the first table whose caption starts so, or of a later one."""
        table = [each for each in self.root.iter("table") if words(each[0]).startswith(caption)][index]
        return [[words(cell) for cell in row] for row in table.find(part)]

    def row(self, caption, start):
        (found,) = [cells[1:] for cells in self.rows(caption) if cells[0].startswith(start)]
        return found


@pytest.fixture
def report(tmp_path):
    def write_and_read(run, **options):
        run.report(tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return write_and_read
