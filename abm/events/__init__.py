"""What happens in given years: reforms, shocks, conversion and events in a life."""
