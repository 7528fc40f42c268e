"""The browser app that `pensionabm serve` opens."""
