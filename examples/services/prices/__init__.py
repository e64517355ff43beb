import json
import pkgutil

from FooFinder import Settings

PRICES = json.loads(pkgutil.get_data(__name__, "prices.json"))


def label(item):
    return f"{PRICES[item]:.2f} {Settings.CURRENCY}"
