"""Figures, drawn without pyplot and without touching rcParams, so that any thread may draw one."""
