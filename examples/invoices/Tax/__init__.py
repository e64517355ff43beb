"""Sales tax. Each region has a module of its own."""


def percent(cents, rate):
    return round(cents * rate / 100)
