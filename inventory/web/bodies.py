"""What a request may say. No field takes a path, and unknown fields are refused."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

MOST_MEASURES = 100

Name = Annotated[str, Field(min_length=1, max_length=300)]
Percent = Annotated[float, Field(ge=0, le=100, strict=True)]
Month = Annotated[int, Field(ge=1, le=12, strict=True)]
DownloadFormat = Literal["toml", "csv", "gpkg"]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class _Measure(Body):
    # Left out, it means everywhere. An empty list is refused, lest it be read that way too.
    regions: Annotated[list[Name], Field(min_length=1)] | None = None

    def as_entry(self) -> dict[str, Any]:
        """As a recipe's `[[measures]]` entry."""
        given = self.model_dump(exclude_none=True)
        if len(set(given.get("months", ()))) == 12:
            del given["months"]
        entry = {
            key: f"{value:.10g} %" if isinstance(value, float) else value for key, value in given.items()
        }
        return {"kind": entry.pop("kind"), **entry}


class Ban(_Measure):
    kind: Literal["ban"]
    compliance: Percent | None = None
    coverage: Percent | None = None
    months: Annotated[list[Month], Field(min_length=1, max_length=12)] | None = None


class Collection(_Measure):
    kind: Literal["collection"]
    share: Percent


class Scenario(Body):
    baseline: Name
    measures: list[Annotated[Ban | Collection, Field(discriminator="kind")]] = Field(
        default=[], max_length=MOST_MEASURES
    )


class Question(Scenario):
    pollutant: Name
    unit: Name | None = None


class PreviewQuestion(Question):
    level: Name = "region"


class ExplainQuestion(Question):
    region: Name


class SaveOrder(Scenario):
    name: Name


class DownloadOrder(Scenario):
    format: DownloadFormat
    unit: Name | None = None


class RunOrder(Body):
    recipe: Name


class RegionList(Body):
    baseline: Name
    text: str
