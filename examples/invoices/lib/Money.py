"""Amounts are whole cents."""

from FooFinder.Settings import CURRENCY


def show(cents):
    return f"{cents / 100:.2f} {CURRENCY}"
