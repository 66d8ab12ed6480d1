"""The sample-level controller, and the parts that it is made of. Each part owns its state."""
