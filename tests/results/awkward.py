"""Labels that a careless page, terminal or spreadsheet would take for something else."""

AWKWARD = ["<script>alert(1)</script>", "=1+1", "007", 7, ("a", 1), "Zoë\x1b[2J"]
EDGES = [
    (label, f"follower {place}.{i}", 0.5) for place, label in enumerate(AWKWARD) for i in range(9 - place)
]
