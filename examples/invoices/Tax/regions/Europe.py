from FooFinder import Tax

RATES = {"DE": 7, "FR": 5.5}


def due(cents, country):
    return Tax.percent(cents, RATES[country])
