"""The configuration: its keys and limits, and reading it from TOML."""
