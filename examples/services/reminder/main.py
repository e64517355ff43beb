from FooFinder import Mail, Settings

Mail.send(f"Your invoice in {Settings.CURRENCY} is due.")
