"""The operator's side of a walk, which the console and the remote both show and work."""
