"""Prediction of a block from its decoded neighbours."""
