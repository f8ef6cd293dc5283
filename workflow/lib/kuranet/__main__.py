"""``python -m kuranet`` is the ``kuranet`` command."""

from kuranet.cli import main

main()
