"""Seeded snippets of Python: from a loose grammar, and mutated.

Usage: snippets.py SEED COUNT FOLDER. Each snippet becomes a file below an import.
Run as `snippets.py FOLDER`, it prints the names of the files that this Python compiles.
"""

import os
import random
import re
import sys
import warnings

# A capital letter after `$` is a rule. `~` is a line break, and `>>` and `<<` alone
# start and end a block.
GRAMMAR = {
    "N": "a | b | c | match | case | type | _ | lazy | async | await | print",
    "A": "$N | $N | $N | 1 | 0x_f | 1.e5j | 'a' | b'a' | ... | None | ( ) | ( $E ) "
    "| ( $S , ) | [ $S , $S ] | { $E : $E , ** $E } | { $S } | ( $E $F ) | [ $E $F ] "
    "| { $E : $E $F } | ( yield $S ) | ( yield from $E ) | ( $N := $E ) "
    "| f'''{ $E }''' | f'{ $A !r:>{ $N }}' 'a' | f\"{ $A = }\"",
    "P": "$A | $A | $A | $P . $N | $P ( ) | $P ( $G ) | $P ( $G , $G , ) | $P [ $I ] "
    "| $P [ $I , $I ] | await $P",
    "E": "$P | $P | $P | $P | - $E | not $E | $E or $E | $E + $E | $E ** $E "
    "| $E not in $E | $E @ $E | $E if $E else $E | lambda : $E | lambda $L : $E",
    "S": "$E | $E | * $E | $N := $E",
    "G": "$S | $N = $E | ( $N ) = $E | ** $E | $E $F",
    "I": "$S | $E : $E | : : $E | :",
    "F": "for $T in $E | async for $T in $E | $F if $E | $F $F",
    "T": "$N | $N | $P | $T , $T | ( $T ) | [ $T , * $T ] | ( ) | * $N ,",
    "L": "a | a = $E | a , / , b = $E | * a | * , a = $E , | a , * b , ** c ,",
    "D": " | $L | a : $E = $E | * a : $S",
    "Y": " | | [ T ] | [ T : $E , * U ] | [ T = $E , ** P = $E ] | [ * U = $S ]",
    "M": "a | _ | - 1 | 1 + 2j | 'a' 'b' | None | a . b | ( $M ) | [ $M , * _ ] "
    "| $M , * b | { 1 : $M , ** c } | $N ( $M , b = $M ) | $M as c",
    "X": "$S | $S , $S | $T = $S | $T = $T = yield | $P += $S , | $P : $E "
    "| $N : $E = $S , | del $T | return $S , $S | raise $E from $E | assert $E , $E "
    "| global z | import a . $N as $N | from ... a import ( $N as $N , ) "
    "| type $N $Y = $E | $X ; $X",
    "B": "$X ~ | ~ >> $Z <<",
    "W": "$E | $E as $T",
    "Z": "$X ~ | $X ~ | $X ~ | if $S : $B elif $S : $B else : $B | while $S : $B "
    "| for $T in $S , $S : $B | async for $T in $E : $B | with $W , $W : $B "
    "| with ( $W , $W , ) : $B | async with ( $W ) : $B "
    "| try : $B except $E as $N : $B finally : $B | try : $B except * $E : $B "
    "| def $N $Y ( $D ) -> $E : $B | @ $S ~ async def $N ( $D ) : $B "
    "| class $N $Y ( $G ) : $B | match $S : ~ >> case $M : $B << "
    "| match $S , $S : ~ >> case $M if $S : $B <<",
}
RULES = {
    name: [choice.split() for choice in re.split(r"(?<= )\|(?= )", choices)]
    for name, choices in GRAMMAR.items()
}
WORDS = sorted(
    {word for rule in RULES.values() for choice in rule for word in choice}
    - {"$" + name for name in RULES}
)


def expand(rng, rule, depth):
    choices = RULES[rule]
    for word in rng.choice(choices if depth < 5 else choices[:1]):
        if word.startswith("$"):
            yield from expand(rng, word[1], depth + 1)
        else:
            yield word


def mutate(rng, words):
    at = rng.randrange(len(words))
    words[at : at + rng.randrange(2)] = [rng.choice(WORDS)] * rng.randrange(2)


def spell(words, depth):
    lines, line = [], []
    for word in [*words, "~"]:
        if word in (">>", "<<"):
            depth += 1 if word == ">>" else -1
        elif word != "~":
            line.append(word)
        elif line:
            lines.append(" " * depth + " ".join(line) + "\n")
            line = []
    return "".join(lines)


def write(seed, count, folder):
    rng = random.Random(seed)
    os.mkdir(folder)
    for number in range(count):
        words = list(expand(rng, "Z", rng.randrange(4)))
        if number % 3 == 0:
            mutate(rng, words)
        head = rng.choice(["def f():\n", "async def f():\n"])
        with open(os.path.join(folder, f"s{number}.py"), "w") as file:
            file.write("from FooFinder import X\n" + head + spell(words, 1))


def judge(folder):
    warnings.simplefilter("ignore")
    for name in os.listdir(folder):
        with open(os.path.join(folder, name)) as file:
            try:
                compile(file.read(), name, "exec")
            except (SyntaxError, SystemError, ValueError):
                continue
        print(name)


if len(sys.argv) == 2:
    judge(sys.argv[1])
else:
    write(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
