"""Says when the water is highest."""

from FooFinder.common import tides

print("High water at", tides.highest())
