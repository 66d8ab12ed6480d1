"""Work on finished walks: loading them, comparing them, and asking what if."""
