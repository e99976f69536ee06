"""Immutable results, and how they are shown."""
