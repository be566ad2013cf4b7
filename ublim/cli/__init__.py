"""The `ublim` command."""
