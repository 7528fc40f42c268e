"""Results on disk: saving, loading, resuming, and spreadsheets."""
