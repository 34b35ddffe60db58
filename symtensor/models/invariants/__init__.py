"""Landau theories of several coupled orders."""
