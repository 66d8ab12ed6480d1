"""A protocol's blocks in words. With the longest label, each line fits the console."""

from tuner.study.guide import BlockProgress, BlockStage

WHY_HIDDEN = "The condition is hidden, and current may flow. $reveal shows it"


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
        BlockStage.WAITING: f"$block begins it.{guard}",
        BlockStage.WALKING: f"{count}.{guard}",
        BlockStage.HALTED: f"{count}; $block goes on.",
        BlockStage.OVERRIDDEN: "overridden; $block goes back to it.",
    }
    return f"{block_title(now)}: {words[now.stage]}"


def outlook(now: BlockProgress) -> str:
    """What the block that waits will give."""
    if now.step is None or now.stage is not BlockStage.WAITING:
        return ""
    given = {
        "stopped": "no current",
        "manual": "{:g} mA deep and {:g} mA superficial".format(*now.step.currents_ma),
        "auto": "automatic currents",
    }
    return f"Block {now.number} gives {given[now.step.block.mode]}, for {now.length} {now.unit}"


def outcome(number: int, valid: int, strides: int) -> str:
    return (
        f"Block {number} is complete, with {valid} valid strides of {strides}. $choose repeats it."
    )
