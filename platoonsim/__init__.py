"""Simulate, solve and compare dispatch policies for truck platoons with deadlines."""
