"""How a benchmark in Python hands its figures to the ledger. tests/bench/figure.hpp does the same for C++."""


def report(name: str, value: float, unit: str, target: str = "less", time: str = "real") -> None:
    """`target` is such as "<= 30" or ">= 95". Where there is none, "less" or "more" says which way is better."""
    # The line's end is part of the one write, so that the figures of two threads cannot run together.
    print(f"\nfigure\t{name}\t{target}\t{value:.4g}\t{unit}\t{time}\n", end="", flush=True)
