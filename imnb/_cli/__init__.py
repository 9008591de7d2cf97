"""The `imnb` command."""

from imnb._cli.commands import main as main
