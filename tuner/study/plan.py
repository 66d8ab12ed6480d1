"""What one person is to walk: the blocks in their order, each with its settings for that person."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self
from uuid import uuid4

from pydantic import BaseModel, ConfigDict, model_validator

from devices.errors import InputError
from tuner.balancing.built_in import BUILT_IN
from tuner.config.loading import parse_config
from tuner.config.protocol import Block, StudyProtocol
from tuner.config.schema import CHANNELS, Config, Pair
from tuner.sessions.in_force import InForce
from tuner.study.order import order_for

META_KEY = "protocol"


class Run(BaseModel):
    """One person's way through a protocol, as a session stores it. It may take several."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str  # of the protocol's file
    protocol: StudyProtocol
    order: list[int]
    id: str
    part: int = 1  # rises each time that it is taken up again
    completed: list[int] = []  # in the earlier parts. Blocks are numbered as walked, from 1

    @classmethod
    def new(cls, name: str, protocol: StudyProtocol, person: str | None) -> Self:
        return cls(name=name, protocol=protocol, order=order_for(protocol, person), id=uuid4().hex)

    @model_validator(mode="after")
    def _orders_every_block(self) -> Self:
        if sorted(self.order) != list(range(len(self.protocol.block))):
            raise ValueError("its order does not fit its blocks")
        return self

    @property
    def blocks(self) -> dict[int, Block]:
        return {number: self.protocol.block[index] for number, index in enumerate(self.order, 1)}

    @property
    def varied(self) -> set[str]:
        """The fields of `InForce` that some block sets. All others stay the operator's."""
        given = [
            {
                "target_deg": (block.target.sagittal_deg, block.target.coronal_deg) != (None, None),
                "floor_deg": block.target.least_mid_swing_pitch_deg is not None,
                "burst": bool(block.burst),
                "law": block.law is not None,
            }
            for block in self.protocol.block
        ]
        return {name for each in given for name, is_given in each.items() if is_given}


class Step(NamedTuple):
    block: Block
    currents_ma: Pair  # if it is manual
    settings: InForce
    lifts: bool  # it is meant to move the foot


@dataclass(frozen=True)
class Plan:
    run: Run
    steps: dict[int, Step]  # by the block's number
    unattended: bool = False  # nobody is there, and nobody can be hurt

    @property
    def meta(self) -> dict[str, str]:
        return {META_KEY: self.run.model_dump_json(exclude_none=True)}

    @property
    def to_walk(self) -> list[int]:
        return [number for number in self.steps if number not in self.run.completed]

    def follows_by_itself(self, before: int, after: int) -> bool:
        """Only if it changes nothing that the person gets.

        In a blind protocol none does, or the waiting would tell the conditions.
        """
        old, new = self.steps[before], self.steps[after]
        if self.run.protocol.blind or after != before + 1 or old.block.mode != new.block.mode:
            return False
        same = (old.currents_ma, old.settings) == (new.currents_ma, new.settings)
        return same or new.block.mode == "stopped"

    @property
    def first_to_wait(self) -> int | None:
        """The first block that will need the operator, once the protocol has begun."""
        pairs = pairwise(self.to_walk)
        return next(
            (after for before, after in pairs if not self.follows_by_itself(before, after)), None
        )


def plan_for(run: Run, config: Config) -> Plan:
    """Raises `InputError` if a block does not suit this person."""
    if not config.trigger.instep:
        raise InputError("A protocol measures strides, so it needs an instep sensor.")
    steps = {
        number: _step(block, config, f"{run.name}, block {index + 1}")
        for (number, block), index in zip(run.blocks.items(), run.order, strict=True)
    }
    return Plan(run, steps)


def _step(block: Block, config: Config, source: str) -> Step:
    if block.law is not None and block.law not in BUILT_IN:
        raise InputError(
            f"{source}: there is no built-in law {block.law!r}. Give {', '.join(BUILT_IN)}. "
            "For a law of your own, remove law there, and add --law."
        )
    if (block.target.least_mid_swing_pitch_deg or 0.0) > 0:
        raise InputError(
            f"{source}: a floor with the toes up would call for all the current there is. "
            "Toes down is negative: add the minus sign."
        )
    currents_ma = []
    given_ma = block.deep_ma, block.superficial_ma
    for name, channel, ma in zip(CHANNELS, config.channels, given_ma, strict=True):
        if ma is not None and ma > channel.first_ceiling_ma:
            raise InputError(
                f"{source}: {name}_ma is {ma:g}, and this person may have "
                f"{channel.first_ceiling_ma:g} mA at most. Lower it, or remove it to use start_ma."
            )
        currents_ma.append(channel.first_burst_ma if ma is None else ma)
    data = config.model_dump(exclude_unset=True)
    data["target"] |= block.target.model_dump(exclude_none=True)
    data["burst"] = _burst(config, block.burst)
    settings = InForce.configured(parse_config(data, source))._replace(law=block.law)
    by_hand = block.mode == "manual" and currents_ma[0] > config.deep.threshold_ma
    return Step(block, (currents_ma[0], currents_ma[1]), settings, by_hand or block.mode == "auto")


def _burst(config: Config, changes: dict[str, Any]) -> dict[str, Any]:
    """The person's, with these keys in place. TOML has no word for none, so `false` stands in."""
    own = config.burst
    data = own.model_dump(exclude_unset=True, exclude={"fixed"})
    data = {name: value for name, value in data.items() if not own.learns(name)}
    data |= {name: getattr(own, name) for name in own.fixed}
    if changes.get("shape") == "flat":
        data.pop("boost", None)
    data |= changes
    return data | {"lead_s": None} if data.get("lead_s") is False else data
