"""Setting up a person: the seated calibration and its questions."""
