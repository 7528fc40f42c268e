"""Member exports: their names and codes, a sheet's rows, and the people that those rows make."""
