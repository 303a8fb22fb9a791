"""Draws cut against time as an SVG."""

import math

from benchmark.tools import Run

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 680, 380, 70, 650, 24, 326
OURS, THEIRS, GRID = "#0b62c4", "#555", "#e2e2e2"


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = THEIRS) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def cut_against_time(means: dict[str, Run], base: str) -> str:
    """Time is on a logarithmic axis, in doublings; cut on a linear one, in steps of 2%."""
    doublings = [math.log2(mean.seconds) for mean in means.values()]
    steps = [50 * mean.cut for mean in means.values()]
    first, last = math.floor(min(doublings) - 0.3), math.ceil(max(doublings) + 0.3)
    low, high = math.floor(min(steps) - 0.3), math.ceil(max(steps) + 0.3)

    def across(doubling: float) -> float:
        return LEFT + (RIGHT - LEFT) * (doubling - first) / (last - first)

    def up(step: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (step - low) / (high - low)

    shapes = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>']
    for doubling in range(first, last + 1):
        shapes.append(f'<path d="M{across(doubling):.0f} {TOP}V{BOTTOM}" stroke="{GRID}"/>')
        shapes.append(text(across(doubling), BOTTOM + 18, f"{2.0**doubling:g}"))
    for step in range(low, high + 1, 1 + (high - low) // 12):
        shapes.append(f'<path d="M{LEFT} {up(step):.0f}H{RIGHT}" stroke="{GRID}"/>')
        shapes.append(text(LEFT - 8, up(step) + 4, f"{step / 50:.2f}", "end"))
    shapes.append(text((LEFT + RIGHT) / 2, HEIGHT - 12, f"time over {base}'s"))
    shapes.append('<g transform="rotate(-90)">' + text(-(TOP + BOTTOM) / 2, 18, f"cut over {base}'s") + "</g>")
    for name, x, y in zip(means, map(across, doublings), map(up, steps), strict=True):
        colour = OURS if name.startswith("kerf") else THEIRS
        shapes.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="5" fill="{colour}"/>')
        shapes.append(text(x, y - 10, name, colour=colour))
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">'
    return "\n".join([head, *shapes, "</svg>\n"])
