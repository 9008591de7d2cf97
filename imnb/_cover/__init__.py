"""Weighted maximum cover among some candidates: bounds on the best cover, and a search for a better one."""
