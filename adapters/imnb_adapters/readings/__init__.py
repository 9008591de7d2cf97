"""Which way to read a table: list the candidates, score each on what comes out, and take a winner or ask."""
