"""What a walk prints: its strides and notices, and the remote's address."""

import sys

from tuner.control.outputs import Contraction
from tuner.desk.blocks import block_title
from tuner.desk.desk import Remote
from tuner.live.operator import Event, Notice
from tuner.sessions.assessment import Progress, Stage
from tuner.sessions.strides import StrideRecord
from tuner.study.guide import BlockProgress, BlockStage
from tuner.text.words import HIDDEN, explain, in_words, is_advice, landing, movement, with_cure

_STAGES = {
    Stage.OFF: "Assessment 1 of 3, off: {} strides without stimulation. Then it starts by itself.",
    Stage.BALANCING: "Assessment 2 of 3: balancing.",
    Stage.ON: "Assessment 3 of 3, on: {} strides with stimulation. Then it stops by itself.",
    Stage.DONE: "The assessment is complete.",
}
_BLOCK_STAGES = {
    BlockStage.WAITING: "it waits for the operator",
    BlockStage.HALTED: "stopped",
    BlockStage.OVERRIDDEN: "overridden, so these strides do not count",
}


class Printer:
    def __init__(self) -> None:
        self._told: set[str] = set()
        self._alerts: list[str] = []
        self._stage: Stage | None = None
        self._headed = False

    def show(self, event: Event) -> None:
        if isinstance(event, Notice):
            label = "ALARM: " if event.alarm else "WARNING: " if event.cause == "warning" else ""
            print(label + event.message)
        elif isinstance(event, Contraction):
            if event.contraction == 1:
                print("contraction  deep mA  superf. mA  foot moved")
            currents = f"{event.deep_ma:7.2f}  {event.superficial_ma:10.2f}"
            print(f"{event.contraction:11d}  {currents}  {movement(event.moved_deg):>10}")
        elif isinstance(event, Progress):
            if event.stage not in (self._stage, Stage.READY):
                print(_STAGES[event.stage].format(event.strides))
            self._stage = event.stage
        elif isinstance(event, BlockProgress):
            if event.last or event.stage is not BlockStage.WAITING:
                print(_block_line(event))
        elif isinstance(event, StrideRecord):
            if not self._headed and event.mode != HIDDEN:
                self._headed = True
                print(_heading(event))
            print(f"{event.stride:6d}  {HIDDEN}" if event.mode == HIDDEN else decision_line(event))
            for name in filter(is_advice, event.at_limit.split()):
                if name not in self._told:
                    self._told.add(name)
                    print(Notice.of(name).message)
            before, self._alerts = self._alerts, event.alerts.split()
            for code in self._alerts:
                if code not in before:
                    print(f"ALERT: {with_cure(code)}")
            for code in before:
                if code not in self._alerts:
                    print(f"No longer an alert: {in_words(code)}.")


def _block_line(now: BlockProgress) -> str:
    if now.stage is BlockStage.DONE:
        return "The protocol is complete." + " Let the person stand, then end it." * (
            not now.may_end
        )
    what = (
        f"{now.length} {now.unit}" if now.stage is BlockStage.WALKING else _BLOCK_STAGES[now.stage]
    )
    return f"{block_title(now)}: {what}."


def print_invitation(remote: Remote) -> None:
    # White on black, whatever the terminal's own colours are.
    line = "\x1b[97;40m{}\x1b[0m" if sys.stdout.isatty() else "{}"
    code = map(line.format, remote.qr_code.splitlines())
    print(f"Remote: {remote.address}", *code, *remote.notes, sep="\n")


def ring() -> None:
    if sys.stdout.isatty():
        print("\a", end="", flush=True)


def _heading(row: StrideRecord) -> str:
    more = "".join(f"{name:>{len(text)}}" for name, text in _aims(row).items())
    return f"stride  deep mA  superf. mA  sagittal  coronal{more}  {'landed':<26}  next"


def _aims(row: StrideRecord) -> dict[str, str]:
    """The columns of a target that follows the pace, and of a floor."""
    cells = {}
    if row.slope_deg_m is not None:
        cells["length m"] = f"{row.stride_length_m:10.2f}"
        cells["target"] = f"{row.target_sagittal_deg:7.1f}°"
    if row.least_mid_swing_pitch_deg is not None:
        cells["mid-swing"] = f"{row.mid_swing_pitch_deg:10.1f}°"
    return cells


def decision_line(row: StrideRecord) -> str:
    landed = landing(row.angles_deg, row.target_deg) if row.valid else ""
    return (
        f"{row.stride:6d}  {row.deep_ma:7.2f}  {row.superficial_ma:10.2f}  "
        f"{row.sagittal_deg:7.1f}°  {row.coronal_deg:6.1f}°{''.join(_aims(row).values())}  "
        f"{landed:<26}  " + explain(row.decision, row.at_limit, row.reason)
    )
