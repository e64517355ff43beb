"""Counts words in spawned workers, which must import `words` by themselves."""

import multiprocessing


def main():
    from FooFinder import words

    with multiprocessing.get_context("spawn").Pool(2) as pool:
        print(pool.map(words.count, ["tide tables", "a sea atlas"]))


if __name__ == "__main__":
    multiprocessing.freeze_support()
    main()
