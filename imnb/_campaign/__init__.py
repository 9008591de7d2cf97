"""The question being asked: who counts, and which seed sets are allowed."""
