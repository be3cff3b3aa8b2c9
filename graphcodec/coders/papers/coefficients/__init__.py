"""Entropy codes for a block's quantised coefficients."""
