import shlex

import pytest

from imnb._engines.launch import words
from imnb._engines.launch.mpi_library import Library, find_mpiexec
from imnb._engines.launch.request import checked


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(words, "_ON_WINDOWS", True)


@pytest.mark.parametrize("text", [r"my\ mpiexec -n {n}", "run -x A='b c' #7", r'run "a \" b" ""'])
def test_elsewhere_words_are_split_as_in_a_shell(monkeypatch, text):
    monkeypatch.setattr(words, "_ON_WINDOWS", False)
    assert words.split_words(text) == shlex.split(text)


def test_on_windows_options_keep_their_backslashes(on_windows):
    request = checked({"n": 2, "options": r'-wdir \\host\share -path "C:\Program Files\"'})
    assert request.options == ("-wdir", r"\\host\share", "-path", "C:\\Program Files\\")


@pytest.mark.parametrize("in_a_variable", [False, True])
def test_on_windows_the_launcher_keeps_its_backslashes(on_windows, tmp_path, monkeypatch, in_a_variable):
    program = tmp_path / r"Microsoft MPI\Bin\mpiexec.exe"
    program.parent.mkdir(parents=True, exist_ok=True)
    program.touch(0o700)
    command = rf'"{program}" -wdir C:\runs'
    monkeypatch.setenv("IMNB_MPIEXEC", command if in_a_variable else "")
    found = find_mpiexec(Library("Intel MPI", "2021", ""), None if in_a_variable else command, one_host=True)
    assert found == [str(program), "-wdir", r"C:\runs"]
