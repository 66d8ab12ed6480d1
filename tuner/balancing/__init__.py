"""The stride-level law: identify how currents move the foot, and choose the next ones."""
