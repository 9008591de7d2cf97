"""Figures, drawn without pyplot and without touching rcParams, so that any thread may draw one.

The packages are by what is drawn. Most modules beside them are what all figures share.
"""
