"""Sweeps, replications and their statistics."""
