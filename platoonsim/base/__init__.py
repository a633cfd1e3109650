"""Helpers that know nothing of trucks: errors, limits, text, units and files."""
