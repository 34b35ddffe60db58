"""Isotropy subgroups of a paramagnet, at any wave vector."""
