"""A small survey in two files. Its ties can be read in several ways, and one household has no row."""

import itertools

NAMES = ("west", "east", "north")
HOMES = [f"{hamlet[0]}{number}" for hamlet in NAMES for number in range(10)]


def write(folder):
    """The paths of the ties and of the households."""
    ties = ["source,target,visits,<i>met</i>"]
    for (i, one), (j, other) in itertools.permutations(enumerate(HOMES), 2):
        visits = i // 10 == j // 10 and (i % 10 < 2 or abs(i - j) == 1)
        ties.append(f"{one},{other},{int(visits)},{int((i + j) % 7 == 0)}")
    homes = ["id,hamlet,$a$ <b>head,fee,chance"]
    for i, home in enumerate(HOMES[:-1]):
        homes.append(f"{home},{NAMES[i // 10]},{'no' if i % 10 else 'yes'},{2 + i % 3},{0.3 + i / 100:.2f}")
    (folder / "ties.csv").write_text("\n".join(ties))
    (folder / "homes.csv").write_text("\n".join(homes))
    return folder / "ties.csv", folder / "homes.csv"
