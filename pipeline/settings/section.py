"""What every section of campaign.toml is made of."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[list[str], BeforeValidator(as_list)]
Positive = Annotated[float, Field(gt=0)]


def key(default: Any, description: str, example: Any = None) -> Any:
    return Field(default, description=description, examples=None if example is None else [example])


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)
