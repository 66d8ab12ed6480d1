"""Judges from the foot whether the electrodes, the leads and the sensor are as configured."""
