"""The tables that drive the reader: units, names and vendors."""
