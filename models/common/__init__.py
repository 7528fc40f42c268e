"""What models share: stand-ins for Dutch data, members and their files, and reports."""
