"""`python -m bplane`."""

from bplane.cli import main

main()
