"""Which columns and rows are which sensor's, and which sensor is wanted."""
