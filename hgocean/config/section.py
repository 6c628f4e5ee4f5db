"""The base of every group of settings."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True)


def setting(default: Any, units: str, text: str, *, source: str = "", **limits: Any) -> Any:
    """Declare a setting once; validation and the reference page both come from this.

    `default` is `...` for a required value. `limits` are pydantic's `ge`, `gt`, `le` and `lt`.
    """
    return Field(default, description=text, json_schema_extra={"units": units, "source": source}, **limits)
