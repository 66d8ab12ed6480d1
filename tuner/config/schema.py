"""Every configuration key, with its default and its limits."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

# No supported stimulator is rated above this.
HIGHEST_MA = 130.0

Current = Annotated[float, Field(ge=0, le=HIGHEST_MA)]
Pair = tuple[float, float]
CHANNELS = ("deep", "superficial")


def _beside_config(path: str, info: ValidationInfo) -> str:
    return str(info.context["resolve"](path)) if info.context else path


# A file's name. A relative one starts from the folder of the configuration.
File = Annotated[str, Field(min_length=1), AfterValidator(_beside_config)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Target(Section):
    sagittal_deg: float = Field(ge=-10, le=40)
    coronal_deg: float = Field(ge=-20, le=20)
    before_contact_s: float = Field(default=0.02, ge=0, le=0.15)


class Channel(Section):
    threshold_ma: Current
    max_ma: Current
    start_ma: Current

    @model_validator(mode="before")
    @classmethod
    def _start_at_threshold(cls, data: object) -> object:
        if isinstance(data, dict) and "threshold_ma" in data:
            return {"start_ma": data["threshold_ma"]} | data
        return data

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max_ma <= self.threshold_ma:
            raise ValueError(
                f"max_ma ({self.max_ma:g}) must be above threshold_ma ({self.threshold_ma:g})"
            )
        if not self.threshold_ma <= self.start_ma <= self.max_ma:
            raise ValueError(
                f"start_ma ({self.start_ma:g}) must lie between threshold_ma and max_ma"
            )
        return self

    @property
    def range_ma(self) -> float:
        return self.max_ma - self.threshold_ma

    def level(self, current_ma: float) -> float:
        return min(max((current_ma - self.threshold_ma) / self.range_ma, 0.0), 1.0)

    def current_ma(self, level: float) -> float:
        return min(self.threshold_ma + level * self.range_ma, self.max_ma)


class Burst(Section):
    rise_s: float = Field(default=0.1, ge=0.01, le=0.3)
    extension_s: float = Field(default=0.08, ge=0, le=0.3)
    fall_s: float = Field(default=0.08, ge=0.01, le=0.3)


class Safety(Section):
    rise_per_stride: float = Field(default=0.2, ge=0.01, le=0.2)
    longest_burst_s: float = Field(default=2.5, ge=0.5, le=5)
    shortest_rest_s: float = Field(default=0.2, ge=0.1, le=2)


class Walker(Section):
    """The simulated person. What is left out is drawn from the seed."""

    speed_m_s: float | None = Field(default=None, ge=0.1, le=1.4)
    rate_hz: float = Field(default=100.0, ge=50, le=1000)
    recording: File | None = None  # real gait to play, in place of the two above


class Config(Section):
    side: Literal["left", "right"]
    strategy: Literal["joint", "sequential"] = "joint"
    target: Target
    deep: Channel
    superficial: Channel
    burst: Burst = Burst()
    safety: Safety = Safety()
    walker: Walker = Walker()

    @property
    def channels(self) -> tuple[Channel, Channel]:
        return self.deep, self.superficial
