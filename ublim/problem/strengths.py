"""Strengths that take the place of a cohesion and a friction angle."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ublim.errors import InputError
from ublim.problem.table import NonNegative, Number, Positive, Table


class Shansep(Table):
    """An undrained strength of `ratio` × σ′v × OCR^`exponent`, and at least `minimum`.

    The clay is normally consolidated unless it has an `ocr`, or a past pressure that was greater by `pop`.
    """

    ratio: Positive
    exponent: Annotated[NonNegative, Field(le=1)] | None = None
    ocr: Annotated[Number, Field(ge=1)] | None = None
    pop: NonNegative | None = None
    minimum: NonNegative = 0

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if self.ocr is not None and self.pop is not None:
            raise InputError("contradicts 'ocr'. Give one of the two.", ("pop",), self.pop)
        if self.exponent is None and (self.pop or (self.ocr or 1) > 1):
            raise InputError("is missing. Overconsolidated clay needs it; 0.8 is usual.", ("exponent",))
        return self
