"""The ledger, which alone moves money, and its compiled loops."""
