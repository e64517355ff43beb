"""The Markdown tables that the benchmark prints, and the budgets that it misses."""

from __future__ import annotations

from collections.abc import Sequence

over_budget: list[str] = []


def header(*titles: str) -> None:
    print()
    line(*titles)
    line(*("---" for _ in titles))


def line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def ratio(times: Sequence[float]) -> str:
    ours, theirs = times
    return f"{ours / theirs:.2f}"


def figure(times: Sequence[float]) -> str:
    return f"{ratio(times)} ({times[0] * 1000:,.0f} ms)"


def check(work: str, value: float, budget: float) -> None:
    if round(value, 2) > budget:
        over_budget.append(f"{work}: {value:.2f}, not {budget}")


def row(work: str, beside: str, times: Sequence[float], budget: float) -> None:
    line(work, beside, figure(times), str(budget))
    check(work, times[0] / times[1], budget)
