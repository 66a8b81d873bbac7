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
        return bool(self.root.xpath("//img"))

    def rows(self, caption):
        """Of the first table whose caption starts so."""
        table = next(each for each in self.root.iter("table") if words(each[0]).startswith(caption))
        return [[words(cell) for cell in row] for row in table.find("tbody")]

    def row(self, caption, start):
        (found,) = [cells[1:] for cells in self.rows(caption) if cells[0].startswith(start)]
        return found


@pytest.fixture
def report(tmp_path):
    def write_and_read(run, **options):
        run.report(tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return write_and_read
