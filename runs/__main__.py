"""The command line, for where `pensionabm` is not on the path."""

from .cli import main

main()
