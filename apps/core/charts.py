"""Charts as inline SVG. Their colours come from the stylesheet, and their numbers are always in a table too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any

from django.utils.html import escape
from django.utils.safestring import mark_safe
from django_stubs_ext import StrOrPromise

HEIGHT, LEFT, TOP, BOTTOM = 230, 58, 10, 24
MOST_LABELS = 8


@dataclass(frozen=True)
class Trace:
    label: StrOrPromise  # blank to stay out of the legend
    values: Sequence[Any]  # one for each of the chart's labels; None leaves a gap
    shape: str = "line"  # or bar, or mark
    tone: str = "main"  # or second, or alert


@dataclass(frozen=True)
class Chart:
    title: StrOrPromise
    labels: Sequence[str]
    traces: Sequence[Trace]
    note: StrOrPromise = ""
    wide: bool = True

    @property
    def width(self) -> int:
        return 1000 if self.wide else 490

    def svg(self) -> str:
        numbers = [0.0, *(float(value) for trace in self.traces for value in trace.values if value is not None)]
        ticks = _ticks(min(numbers), max(numbers))
        step = (self.width - LEFT - 24) / max(len(self.labels), 1)

        def x(place: int) -> float:
            return round(LEFT + step * (place + 0.5), 1)

        def y(value: Any) -> float:
            return round(TOP + (HEIGHT - TOP - BOTTOM) * (ticks[-1] - float(value)) / (ticks[-1] - ticks[0]), 1)

        parts = [
            f'<path class="{"grid" if tick else "axis"}" d="M{LEFT} {y(tick)}H{self.width - 24}"/>'
            f'<text x="{LEFT - 6}" y="{y(tick) + 4}" text-anchor="end">{_short(tick)}</text>'
            for tick in ticks
        ]
        every = 1 if step > 7 * max(map(len, self.labels), default=0) else ceil(len(self.labels) / MOST_LABELS)
        parts += (
            f'<text x="{x(place)}" y="{HEIGHT - 6}" text-anchor="middle">{escape(self.labels[place])}</text>'
            for place in range(0, len(self.labels), every)
        )
        for trace in self.traces:
            points = [(x(place), y(value)) for place, value in enumerate(trace.values) if value is not None]
            parts += _draw(trace, points, y(0), min(max(step * 0.7, 0.6), 48))
        frame = f'<svg viewBox="0 0 {self.width} {HEIGHT}" role="img" aria-label="{escape(self.title)}">'
        return mark_safe(f"{frame}{''.join(parts)}</svg>")


def _draw(trace: Trace, points: list[tuple[float, float]], zero: float, bar: float) -> Iterator[str]:
    if trace.shape == "bar":
        path = "".join(f"M{x} {zero}V{y}" for x, y in points)
        yield f'<path class="{trace.tone}" stroke-width="{bar:.1f}" d="{path}"/>'
    elif trace.shape == "mark" or len(points) == 1:
        yield from (f'<circle class="{trace.tone}" cx="{x}" cy="{y}" r="4"/>' for x, y in points)
    elif points:
        yield f'<path class="line {trace.tone}" d="M{"L".join(f"{x} {y}" for x, y in points)}"/>'


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 5 or 1
    step = next(size for size in (m * 10 ** floor(log10(rough)) for m in (1, 2, 5, 10)) if size >= rough)
    return [count * step for count in range(floor(low / step), max(ceil(high / step), floor(low / step) + 1) + 1)]


def _short(number: float) -> str:
    size, suffix = next((pair for pair in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(number) >= pair[0]), (1, ""))
    return f"{number / size:.4g}{suffix}".replace("-", "−")
