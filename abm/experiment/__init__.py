"""Running schemes: one, a reform against a baseline, or too many scenarios to keep."""
