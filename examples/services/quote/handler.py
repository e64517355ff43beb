from FooFinder import prices


def handle(event, context):
    return {"price": prices.label(event["item"])}
