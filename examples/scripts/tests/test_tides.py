from FooFinder.common import tides


def test_high_water_is_at_noon():
    assert tides.highest() == "12:00"
