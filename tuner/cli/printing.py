"""Strides as lines of text."""

from tuner.live.operator import Event, Notice
from tuner.sessions.strides import StrideRecord
from tuner.text.words import explain

_HEADING = "stride  deep mA  superf. mA  sagittal  coronal  next"


def show(event: Event) -> None:
    if isinstance(event, Notice):
        print(event.message)
    elif isinstance(event, StrideRecord):
        if event.stride == 1:
            print(_HEADING)
        print(decision_line(event))


def decision_line(row: StrideRecord) -> str:
    return (
        f"{row.stride:6d}  {row.deep_ma:7.2f}  {row.superficial_ma:10.2f}  "
        f"{row.sagittal_deg:7.1f}°  {row.coronal_deg:6.1f}°  "
        + explain(row.decision, row.at_limit, row.reason)
    )
