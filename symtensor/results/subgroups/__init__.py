"""The result of `subgroups`."""
