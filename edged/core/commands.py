"""What the crew can tell the daemon."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

CommandName = Literal["replaced", "ack", "dismiss", "relearn", "age", "retire"]


class Command(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    id: Annotated[str, Meta(min_length=1, max_length=128)]
    command: CommandName
    failed: bool | None = None  # `replaced`: whether the old bearing was found damaged
    age_s: Annotated[float, Meta(ge=0, le=1e10)] | None = None  # `age`, or a used replacement
    note: Annotated[str, Meta(max_length=2000)] = ""
    life: Annotated[int, Meta(ge=1, lt=2**31)] | None = None  # `dismiss`: if not the present one


class Reply(Struct, frozen=True):
    id: str | None
    asset: str
    command: str | None
    ok: bool
    message: str
    time: float
    note: str = ""
