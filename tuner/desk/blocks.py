"""A protocol's blocks in words. With the longest label, each line fits the console."""

from tuner.config.schema import Pair
from tuner.study.guide import BlockProgress, BlockStage, Completed

WHY_HIDDEN = "The condition is hidden, and current may flow"


def block_title(now: BlockProgress) -> str:
    return f"Block {now.number} of {now.blocks}" + (
        f", {now.step.block.condition}" if now.step else ""
    )


def guidance(now: BlockProgress) -> str:
    if now.stage is BlockStage.DONE:
        return "The protocol is complete. Let the person stand, then press $quit."
    guard = ""
    if not (now.step and now.step.lifts):
        guard = " No lift: take care." if now.step else " There may be no lift: take care."
    count = f"{now.walked} of {now.length} {now.unit}"
    words = {
        BlockStage.WAITING: f"press $block.{guard}",
        BlockStage.WALKING: f"{count}.{guard}",
        BlockStage.HALTED: f"{count}; press $block.",
        BlockStage.OVERRIDDEN: "overridden. To go back, press $block.",
    }
    return f"{block_title(now)}: {words[now.stage]}"


def outlook(now: BlockProgress | None, ceilings_ma: Pair) -> str:
    """What the block that waits will give."""
    if now is None or now.step is None or now.stage is not BlockStage.WAITING:
        return ""
    currents_ma = map(min, now.step.currents_ma, ceilings_ma)
    given = {
        "stopped": "no current",
        "manual": "{:g} mA deep and {:g} mA superficial".format(*currents_ma),
        "auto": "automatic currents",
    }
    return f"Block {now.number} gives {given[now.step.block.mode]}, for {now.length} {now.unit}"


def outcome(done: Completed) -> str:
    return f"Block {done.number} is complete: {done.sound} of {done.strides} strides are sound."
