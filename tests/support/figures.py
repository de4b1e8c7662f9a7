"""How a benchmark in Python hands its figures to the ledger. tests/bench/figure.hpp does the same for C++."""


def report(name: str, value: float, unit: str, target: str = "less", time: str = "real") -> None:
    """`target` is such as "<= 30" or ">= 95". Where there is none, "less" or "more" says which way is better."""
    print(f"\nfigure\t{name}\t{target}\t{value:.4g}\t{unit}\t{time}", flush=True)
