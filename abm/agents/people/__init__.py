"""Who is there: head counts or named members, their lives and their choices."""
