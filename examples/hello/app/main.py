from FooFinder import Settings

print(Settings.GREETING)
