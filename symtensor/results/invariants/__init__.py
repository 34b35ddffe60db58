"""The result of `invariants`."""
