"""Edge lists as text, in the ways that people type and save them."""
