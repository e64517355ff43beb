"""Prints an invoice for the open orders."""

from FooFinder import Settings, Ledger as ledger
from FooFinder.Settings import Money
from FooFinder.Tax import Europe


def main():
    from FooFinder.Layouts import Receipt

    lines = [
        (title, Money.show(cents + Europe.due(cents, country)))
        for title, country, cents in ledger.orders()
    ]
    print(Receipt.render(Settings.COMPANY, lines))


if __name__ == "__main__":
    main()
