"""What is public, and the reference pages that follow from it."""
