"""A researcher's own law: its code, from the file that `--law` names, and its deadline."""
