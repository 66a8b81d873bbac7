"""What a request may say. No field takes a path, and unknown fields are refused."""

from typing import Annotated, Literal

from pydantic import Field

from inventory import Run
from inventory.web.measures import Body, Measure, Month, Name, Percent

MOST_MEASURES = 100
MOST_COMPARED = 5

DownloadFormat = Literal["toml", "csv", "gpkg", "html", "xlsx", "change.csv"]


class Scenario(Body):
    baseline: Name
    measures: list[Measure] = Field(default=[], max_length=MOST_MEASURES)
    title: Name | None = None


class View(Scenario):
    """A scenario, seen in one area, for some of its sources and months. Left out, each means all."""

    area: Name | None = None
    sources: Annotated[list[Name], Field(min_length=1)] | None = None
    months: Annotated[list[Month], Field(min_length=1, max_length=12)] | None = None
    unit: Name | None = None  # a mass or a rate

    @property
    def regions(self) -> tuple[str, ...]:
        return () if self.area is None else (self.area,)

    def of(self, run: Run) -> Run:
        """The part of a run that is in view. Only that part is calculated."""
        return run.select(regions=self.regions, sources=self.sources, months=self.months)


class Question(View):
    pollutant: Name


class PreviewQuestion(Question):
    level: Name = "region"


class ExplainQuestion(Question):
    region: Name


class CompareQuestion(Question):
    runs: list[Name] = Field(default=[], max_length=MOST_COMPARED)


class TargetQuestion(PreviewQuestion):
    cut: Percent
    compliance: Percent
    rank: Name = "avoided"


class Write(Body):
    """`latest_version` is the version of the name that the write builds on, or 0 for a new name."""

    name: Name
    latest_version: Annotated[int, Field(ge=0)] | None = None


class SaveOrder(Scenario, Write):
    pass


class DownloadOrder(View):
    format: DownloadFormat
    pollutant: Name | None = None  # the one that leads the report
    name: Name | None = None  # what the file calls the scenario


class RunOrder(Body):
    recipe: Name
    reuse: bool = False


class YearOrder(Body):
    baseline: Name
    year: Annotated[int, Field(strict=True)]


class RenameOrder(Write):
    new_name: Name
    title: Name | None = None


class RegionList(Body):
    baseline: Name
    area: Name | None = None
    text: str


class TableQuestion(Body):
    baseline: Name
    table: Name
    kind: Literal["ban", "collection"]


class Upload(Body):
    """The query of a request whose body is a file. `file` is only what messages call it."""

    baseline: Name
    area: Name | None = None
    file: Name
    sheet: Name | None = None
    has_headings: bool | None = None
    region_column: Name | None = None
    leave_out: list[int] = Field(default=[])  # rows, as the file numbers them
    only_matched: bool = False
    every_year: bool = False


class UploadPreview(Upload):
    kind: Literal["ban", "collection", "survey"]
    input: Name | None = None
    column: Name | None = None
    unit: Name | None = None


class RuleUpload(Upload):
    kind: Literal["ban", "collection"] = "ban"


class SurveyUpload(Upload, Write):
    """`name` is that of the new baseline."""

    input: Name
    column: Name | None = None
    unit: Name | None = None
