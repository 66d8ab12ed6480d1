"""What people read: stored codes in plain words, and new files and tables."""
