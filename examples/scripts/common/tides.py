"""Water heights at the harbour, in metres."""

HEIGHTS = {"06:00": 1.2, "12:00": 4.8, "18:00": 1.5}


def highest():
    return max(HEIGHTS, key=HEIGHTS.get)
