"""Graphs on a block's pixels: their weights, edges, splits and reductions."""
