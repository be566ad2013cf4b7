"""What was said while a file was read, kept in the problem as plain data."""

from functools import partial
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from ublim.notices.notice import CATALOGUE, RECORDED, Level, Notice


def stored(notice: Notice) -> object:
    return notice.text if notice.code == RECORDED else {"code": notice.code, "data": dict(notice.data)}


def _restored(level: Level, value: Any) -> Notice:
    if isinstance(value, Notice | str):
        return value if isinstance(value, Notice) else Notice(level, RECORDED, value)
    try:
        return CATALOGUE[value["code"]](**value["data"])
    except (LookupError, TypeError, AttributeError):
        raise ValueError("is no notice that this version knows. Upgrade ublim, or remove it.") from None


KeptNote = Annotated[Notice, PlainValidator(partial(_restored, "note")), PlainSerializer(stored)]
KeptWarning = Annotated[Notice, PlainValidator(partial(_restored, "warning")), PlainSerializer(stored)]
