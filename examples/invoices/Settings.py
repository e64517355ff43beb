"""What every part of the application needs to know."""

COMPANY = "Harbour Books"
CURRENCY = "EUR"
