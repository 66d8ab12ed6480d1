"""The operator's settings at one moment: in words, and as a configuration."""

from typing import Any, NamedTuple, Self

from tuner.config.schema import CHANNELS, Burst, Config, Pair
from tuner.control.outputs import Mode, Status


class InForce(NamedTuple):
    target_deg: Pair
    floor_deg: float | None
    toe_out_deg: float | None  # as entered
    burst: Burst
    ceilings_ma: Pair
    held: tuple[bool, bool] = (False, False)
    by_hand: int = 0  # how often a current had been changed by hand
    law: str | None = None  # unless it is the session's own

    @classmethod
    def of(cls, status: Status, by_hand: int = 0) -> Self:
        aims = status.target_deg, status.least_mid_swing_pitch_deg, status.entered_toe_out_deg
        by_hand *= status.mode is Mode.MANUAL or any(status.held)
        return cls(*aims, status.burst, status.ceilings_ma, status.held, by_hand, status.law)

    @classmethod
    def configured(cls, config: Config) -> Self:
        target = config.target
        return cls(
            (target.sagittal_deg, target.coronal_deg),
            target.least_mid_swing_pitch_deg,
            target.toe_out_deg,
            config.burst,
            (config.deep.first_ceiling_ma, config.superficial.first_ceiling_ma),
        )

    def in_words(self) -> dict[str, str]:
        """Those that a configuration can hold, by name."""
        return {
            "target for toe lift": f"{self.target_deg[0]:g}°",
            "target for eversion": f"{self.target_deg[1]:g}°",
            "mid-swing floor": "none" if self.floor_deg is None else f"{self.floor_deg:g}°",
            "toe-out": "measured" if self.toe_out_deg is None else f"{self.toe_out_deg:g}°",
            "burst": self.burst.in_words,
            **{
                f"{c} ceiling": f"{ma:g} mA"
                for c, ma in zip(CHANNELS, self.ceilings_ma, strict=True)
            },
        }

    def changes_from(self, earlier: "InForce") -> list[str]:
        was = earlier.in_words()
        return [f"{name}: {now}" for name, now in self.in_words().items() if now != was[name]]

    def put_into(self, config: Config) -> dict[str, Any]:
        """The keys of that configuration, with these settings."""
        data = config.model_dump(exclude_unset=True)
        data["target"] |= {
            "sagittal_deg": self.target_deg[0],
            "coronal_deg": self.target_deg[1],
            "least_mid_swing_pitch_deg": self.floor_deg,
            "toe_out_deg": self.toe_out_deg,
        }
        if (burst := self.burst) != config.burst:
            data["burst"] = burst.model_dump(exclude_defaults=True)
            if burst.learnt:  # there a number is fixed by being given, even if it is the default
                data["burst"] |= {name: getattr(burst, name) for name in burst.fixed}
                data["burst"]["fixed"] = burst.fixed
        for name, channel, ma in zip(CHANNELS, config.channels, self.ceilings_ma, strict=True):
            data[name]["ceiling_ma"] = ma if ma < channel.max_ma else None
        return data
