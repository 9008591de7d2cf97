from pathlib import Path

import imnb


def test_one_module_and_so_one_lock_guards_igraphs_generator():
    modules = Path(imnb.__file__).parent.rglob("*.py")
    setters = [path.name for path in modules if "set_random_number_generator" in path.read_text("utf-8")]
    assert setters == ["seeded_igraph.py"]
