"""Figures as Markdown tables and a chart, and the targets that they are held to."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

from load import Sample


@dataclass
class Result:
    samples: list[Sample] = field(default_factory=list)
    peak_mib: float = 0

    @property
    def rates(self) -> list[float]:
        return [sample.requests / sample.seconds for sample in self.samples]

    @property
    def rate(self) -> float:
        return statistics.median(self.rates)

    def share_of(self, other: "Result") -> float:
        """The machine drifts, so each turn is divided by the other's turn of the same round."""
        return statistics.median(ours / theirs for ours, theirs in zip(self.rates, other.rates, strict=True))

    @property
    def p99_ms(self) -> float:
        return statistics.median(sample.p99_ms for sample in self.samples)


@dataclass
class Target:
    name: str
    figure: float
    bound: float
    at_most: bool = False

    @property
    def holds(self) -> bool:
        return self.figure <= self.bound if self.at_most else self.figure >= self.bound


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def results_table(results: dict[str, Result], bare: Result) -> str:
    rows = (
        [name, f"{r.rate:,.0f}", f"{r.share_of(bare):.2f}", f"{r.p99_ms:.1f}", f"{r.peak_mib:,.0f}"]
        for name, r in results.items()
    )
    return table(["Server", "Checks a second", "Share of the bare route", "p99, ms", "Peak MiB"], rows)


def targets_table(targets: list[Target]) -> str:
    rows = (
        [
            t.name,
            f"{t.figure:.2f}",
            f"{'at most' if t.at_most else 'at least'} {t.bound:g}",
            "holds" if t.holds else "MISSED",
        ]
        for t in targets
    )
    return table(["Target", "Measured", "Bound", "Verdict"], rows)


def chart(results: dict[str, Result]) -> str:
    left, width, step = 320, 360, 26
    most, height = max(result.rate for result in results.values()), step * len(results) + 50
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="750" height="{height}"'
        ' font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="{left}" y="22" font-weight="bold">Checks a second on one core, 100,000 users active</text>',
    ]
    for place, (name, result) in enumerate(results.items()):
        y, length = 38 + place * step, max(1.0, result.rate / most * width)
        colour = "#1f6feb" if name.startswith("userme") else "#9aa4af"
        parts += [
            f'<text x="{left - 8}" y="{y + 14}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="{left}" y="{y}" width="{length:.0f}" height="18" fill="{colour}"/>',
            f'<text x="{left + length + 6:.0f}" y="{y + 14}">{result.rate:,.0f}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])
