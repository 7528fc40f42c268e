"""Why a figure of the plans may miss, by the start of its id."""

CAUSES: dict[str, str] = {}
