"""A study's protocol: labelled blocks of walking, and the rule for their order."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tuner.config.schema import Current, Section

MOST_BLOCKS = 99
_LONGEST_LABEL = 24  # so that it fits the console's line
# R or pandas reads each of these as a missing value.
READ_AS_MISSING = (
    "NA", "N/A", "n/a", "#N/A", "#NA", "#N/A N/A", "<NA>", "NULL", "null", "None", "NaN", "nan",
    "-NaN", "-nan", "1.#IND", "-1.#IND", "1.#QNAN", "-1.#QNAN",
)  # fmt: skip


def _label(text: str) -> str:
    if not (0 < len(label := text.strip()) <= _LONGEST_LABEL and label.isprintable()):
        raise ValueError(f'give a label of 1 to {_LONGEST_LABEL} characters, such as "by-hand"')
    if label in READ_AS_MISSING:
        raise ValueError(f'R or pandas would read "{label}" as a missing value: choose another')
    return label


class Aim(Section):
    """The keys of `[target]` that a block may set. The others say how the foot is measured."""

    sagittal_deg: float | None = None
    coronal_deg: float | None = None
    least_mid_swing_pitch_deg: float | None = None


class Block(Section):
    condition: Annotated[str, AfterValidator(_label)]
    mode: Literal["stopped", "manual", "auto"]
    strides: int | None = Field(default=None, ge=1, le=10_000)
    duration_s: float | None = Field(default=None, ge=1, le=7200)
    skip_strides: int = Field(default=0, ge=0, le=1000)
    deep_ma: Current | None = None
    superficial_ma: Current | None = None
    law: str | None = None
    # These two are checked together with a person's configuration.
    target: Aim = Aim()
    burst: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if (self.strides is None) == (self.duration_s is None):
            raise ValueError("give its length as strides or as duration_s, and not as both")
        if self.strides and self.skip_strides >= self.strides:
            raise ValueError("skip_strides is part of strides, so none would count: lengthen it")
        return self

    @model_validator(mode="after")
    def _keys_suit_the_mode(self) -> Self:
        if self.mode != "manual" and (self.deep_ma, self.superficial_ma) != (None, None):
            raise ValueError('deep_ma and superficial_ma need mode = "manual". Or remove them')
        if self.mode != "auto" and self.law is not None:
            raise ValueError('law needs mode = "auto". Or remove it')
        return self


class StudyProtocol(Section):
    order: Literal["given", "random", "latin-square"] = "given"
    seed: int = 0
    blind: bool = False
    block: list[Block] = Field(min_length=1, max_length=MOST_BLOCKS)
