"""Whether the accelerometer and the gyroscope tell of the same movement."""
