"""How a protocol's blocks went in one session, for the end of its walk."""

from collections.abc import Sequence
from pathlib import Path

from tuner.offline.summary import mean_deg
from tuner.sessions.stretches import Currents, listed
from tuner.sessions.strides import StrideRecord
from tuner.study.record import Record, labelled
from tuner.text.words import foot


def block_lines(record: Record, rows: Sequence[StrideRecord], path: Path) -> list[str]:
    """Of a blind protocol, it tells only which blocks are complete."""
    (labels,), lines = labelled([record]), []
    for number, block in record.run.blocks.items():
        counted = [
            r for r in rows if (n := labels.get(r.stride)) and n.block == number and n.counts
        ]
        if number not in record.completed:
            words = "not completed"
        elif record.run.protocol.blind:
            words = "complete"
        elif not any(each.completed and each.block == number for each in record.attempts):
            words = "completed in an earlier session"
        elif not counted:
            words = "complete, but none of its strides counts"
        else:
            at = "" if block.mode == "stopped" else f", at {Currents(counted)},"
            words = f"{listed(counted)}{at} landed with {foot(mean_deg(counted))}"
        condition = "" if record.run.protocol.blind else f", {block.condition}"
        lines.append(f"Block {number}{condition}: {words}.")
    if len(record.completed) < len(record.run.order):
        lines.append(
            f"To walk the rest, run the same command with --resume {path} and a new --out."
        )
    return lines
