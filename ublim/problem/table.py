"""The base of every table in a problem: immutable, strict, and plain-spoken about mistakes."""

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import ErrorDetails

from ublim.errors import InputError, suggest

# Products of a few such numbers still fit a float.
_LARGEST = 1e30


def as_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        remedy = "Write it without quotes or units." if isinstance(value, str) else "Give a single number."
        raise ValueError(f"must be a number. {remedy}")
    if not -_LARGEST < value < _LARGEST:
        raise ValueError(f"must be a finite number. Give a value smaller in size than {_LARGEST:g}.")
    return float(value)


def as_pair(value: object, form: str = "[x, y]") -> tuple[Any, ...]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise ValueError(f"must be two numbers. Write it as {form}.")
    return tuple(value)


def one_or_two(value: object, remedy: str) -> object:
    """One number stands for a pair of the same."""
    if not isinstance(value, list | tuple | np.ndarray):
        return (value, value)
    if len(value) != 2:
        raise ValueError(f"must be one number, or two. {remedy}")
    return tuple(value)


Number = Annotated[float, BeforeValidator(as_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(as_number)]
Positive = Annotated[NonNegative, Field(gt=0)]
Point = Annotated[tuple[Number, Number], BeforeValidator(as_pair)]
# The schema tells an editor how each is drawn.
Polyline = Annotated[tuple[Point, ...], Field(min_length=2, json_schema_extra={"x-drawn": "line"})]
_Spot = Annotated[Point, Field(json_schema_extra={"x-drawn": "point"})]


def or_name(value: object, check: ValidatorFunctionWrapHandler) -> object:
    return value if isinstance(value, str) else check(value)


def _or_names(value: object, check: ValidatorFunctionWrapHandler) -> object:
    """A name stands for as many entries of the list as its layer holds."""
    if not isinstance(value, list | tuple) or not any(isinstance(each, str) for each in value):
        return (value,) if isinstance(value, str) else check(value)
    return tuple(each if isinstance(each, str) else check([each])[0] for each in value)


def _straight(line: Polyline | str) -> Polyline | str:
    if not isinstance(line, str) and len(line) > 2:
        raise ValueError("must be straight. Give its two ends.")
    return line


Ring = Annotated[tuple[Point, ...], Field(min_length=3, json_schema_extra={"x-drawn": "polygon"})]
# Points, or the name of a layer or curve in the problem's geometry file, which the problem replaces by its points.
Line = Annotated[Polyline, WrapValidator(or_name, json_schema_input_type=Polyline | str), SerializeAsAny()]
Straight = Annotated[Line, AfterValidator(_straight)]
Outline = Annotated[Ring, WrapValidator(or_name, json_schema_input_type=Ring | str), SerializeAsAny()]
Place = Annotated[Point, WrapValidator(or_name, json_schema_input_type=_Spot | str), SerializeAsAny()]
Outlines = Annotated[
    tuple[Ring, ...], WrapValidator(_or_names, json_schema_input_type=list[Ring | str] | str), SerializeAsAny()
]
Places = Annotated[
    tuple[Point, ...], WrapValidator(_or_names, json_schema_input_type=list[_Spot | str] | str), SerializeAsAny()
]

_REASONS = {
    "missing": "is missing. Add it.",
    "greater_than_equal": "is too small. Give {ge:g} or more.",
    "greater_than": "is too small. Give more than {gt:g}.",
    "too_long": "has too many entries. Give {max_length}.",
    "less_than_equal": "is too large. Give {le:g} or less.",
    "less_than": "is too large. Give less than {lt:g}.",
    "literal_error": "is not a known choice. Use {expected}.",
    "too_short": "has too few entries. Give at least {min_length}.",
    "tuple_type": "must be a list. Put it in square brackets; a list of tables is headed [[like_this]].",
    "dict_type": "must be a table of named entries. Head each one [like.this].",
    "model_type": "must be a table. Give its keys under a heading or in braces.",
    "path_type": "must be a path. Put it in quotes.",
    "string_type": "must be text. Put it in quotes.",
    "bool_type": "must be true or false. Write it without quotes.",
}


class Table(BaseModel):
    """Raises `InputError` for the first mistake, whether read from a file or built in code."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # Other common names of the keys, to suggest the right one.
    synonyms: ClassVar[dict[str, str]] = {}

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            # A misspelt key also leaves one missing, and the misspelling is the cause.
            first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
            raise self._explain(first) from None

    @classmethod
    def _explain(cls, details: ErrorDetails) -> InputError:
        key, kind, context = details["loc"], details["type"], details.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, InputError):
            cause.key = key + cause.key
            return cause
        if kind == "missing":
            return InputError(_REASONS[kind], key)
        if kind == "extra_forbidden":
            name = str(key[-1])
            reason = f"unknown key. {suggest(cls.synonyms.get(name.lower(), name), cls.model_fields)}"
        elif kind in _REASONS:
            reason = _REASONS[kind].format(**context)
        else:
            reason = str(cause or details["msg"])
        return InputError(reason, key, details["input"])
