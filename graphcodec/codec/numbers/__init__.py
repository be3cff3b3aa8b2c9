"""Signed, 32-bit and float samples, and logarithms, as the integer codes that tiles hold.

`format/` turns codes into samples, and its results never change. `search/` finds the codes.
"""
