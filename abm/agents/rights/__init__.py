"""Pension rights, and the books in which the fund values them."""
