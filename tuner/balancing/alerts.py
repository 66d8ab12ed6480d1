"""The mishaps that can be named."""

from enum import StrEnum


class Alert(StrEnum):
    DEEP_NO_RESPONSE = "deep_no_response"
    SUPERFICIAL_NO_RESPONSE = "superficial_no_response"
    LEADS_SWAPPED = "leads_swapped"
    SIDE_WRONG = "side_wrong"
    SENSOR_ON_OTHER_FOOT = "sensor_on_other_foot"
    SENSOR_ON_SHANK = "sensor_on_shank"
    SENSOR_AXES = "sensor_axes"


NO_RESPONSE = (Alert.DEEP_NO_RESPONSE, Alert.SUPERFICIAL_NO_RESPONSE)  # by channel
OTHER_SIDE = (Alert.SIDE_WRONG, Alert.SENSOR_ON_OTHER_FOOT)
# With these, what is measured is not the foot.
MISPLACED = (Alert.SENSOR_ON_OTHER_FOOT, Alert.SENSOR_ON_SHANK, Alert.SENSOR_AXES)
# A wrong side is not mended within a session, so if that alert is ended it was false.
SPOIL_THE_MAP = frozenset(Alert) - {Alert.SIDE_WRONG}
