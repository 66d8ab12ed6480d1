"""Session files: writing, reading, replay and export."""
