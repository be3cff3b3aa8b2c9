"""Transforms of blocks, built from graphs."""
