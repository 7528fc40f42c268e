"""What the models' results mean, for the terminal, the report, the page and the reference."""
