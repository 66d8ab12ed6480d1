"""The gate that every command passes, and the watch on the sensor."""
