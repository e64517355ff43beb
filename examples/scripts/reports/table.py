"""Prints the day's tide table."""

import layout
from FooFinder.common import tides

for time, height in tides.HEIGHTS.items():
    print(layout.row(time, height))
