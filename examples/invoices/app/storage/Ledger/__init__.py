"""The orders that are waiting for an invoice."""

import csv
import pkgutil


def orders():
    rows = csv.reader(pkgutil.get_data(__name__, "orders.csv").decode().splitlines())
    return [(title, country, int(cents)) for title, country, cents in rows]
