"""Models for check_exports.py: hard cases by name, and random ones by seed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Solid:
    """A box, cylinder or sphere; in 2D, a box or circle."""

    kind: str
    centre: Vector
    half: Vector  # half of each side; for a round solid the radius is first and the length last
    cut: bool = False
    axes: Vector = field(default_factory=lambda: np.eye(3))  # one to a row


def box(centre: Triple, half: Triple, cut: bool = False) -> Solid:
    return Solid("box", np.array(centre, float), np.array(half, float), cut)


def ball(centre: Triple, radius: float, cut: bool = False) -> Solid:
    return Solid("sphere", np.array(centre, float), np.full(3, float(radius)), cut)


def rod(
    centre: Triple, axis: int, radius: float, half: float, cut: bool = False
) -> Solid:
    axes = np.roll(np.eye(3), 2 - axis, axis=0)
    return Solid(
        "cylinder", np.array(centre, float), np.array([radius, radius, half]), cut, axes
    )


def written(vector: Vector) -> str:
    return "(" + ", ".join(repr(float(part) + 0.0) for part in vector) + ")"


def carriers(solid: Solid) -> list[tuple[str, str]]:
    """The kind and the clauses of each."""
    found = []
    flat = {"box": range(len(solid.centre)), "cylinder": range(2, 3)}.get(
        solid.kind, range(0)
    )
    for axis in flat:
        for normal in (solid.axes[axis], -solid.axes[axis]):
            at = written(solid.centre + solid.half[axis] * normal)
            if len(normal) == 3:
                found.append(("plane", f"at {at} toward {written(normal)}"))
            else:
                along = np.array([-normal[1], normal[0]])
                found.append(("line", f"at {at} toward {written(along)}"))
    if solid.kind != "box":
        toward = f" toward {written(solid.axes[2])}" if solid.kind == "cylinder" else ""
        radius = float(solid.half[0])
        found.append(
            (solid.kind, f"at {written(solid.centre)}{toward} radius {radius!r}mm")
        )
    return found


def source(scene: list[Solid]) -> str:
    """The union of the solids, less those that cut."""
    space = len(scene[0].centre)
    lines = [f"space {space}d"]
    for i, solid in enumerate(scene):
        names = []
        for j, (kind, clauses) in enumerate(carriers(solid)):
            names.append(f"c{i}_{j}")
            lines.append(f"{kind} {names[-1]} {clauses}")
        lines.append(
            f"{'volume' if space == 3 else 'region'} v{i} = inside({', '.join(names)})"
        )
        lines.append(
            f"subtractive(v{i}); no_obstruction(v{i})"
            if solid.cut
            else f"additive(v{i})"
        )
    return "\n".join(lines) + "\n"


def rotation(rng: np.random.Generator, space: int) -> Vector:
    axes: Vector = np.linalg.qr(rng.normal(size=(space, space)))[0].astype(np.float64)
    axes[0] *= np.sign(np.linalg.det(axes))
    return axes


def turned(scene: list[Solid], rng: np.random.Generator) -> list[Solid]:
    """What was flush or tangent is then so only up to rounding."""
    turn = rotation(rng, len(scene[0].centre))
    return [
        replace(solid, centre=solid.centre @ turn, axes=solid.axes @ turn)
        for solid in scene
    ]


def random_scene(seed: int, space: int) -> list[Solid]:
    """By turns in general position, on a coarse grid, and on a grid that is then turned."""
    rng, scene = np.random.default_rng([seed, space]), []
    kinds = (
        ["box", "cylinder", "cylinder", "sphere"] if space == 3 else ["box", "circle"]
    )
    for i in range(2 + seed // 3 % 5):
        if seed % 3 == 0:
            axes = rotation(rng, space)
            centre, half = rng.uniform(-6, 6, space), rng.uniform(2, 9, space)
        else:
            axes = np.roll(np.eye(space), rng.integers(space), axis=0)
            centre = (2 * rng.integers(-2, 3, space)).astype(np.float64)
            half = (2 * rng.integers(1, 5, space)).astype(np.float64)
        cut = i > 0 and rng.random() < 0.5
        scene.append(Solid(str(rng.choice(kinds)), centre, half, cut, axes))
    return turned(scene, rng) if seed % 3 == 2 else scene


ORIGIN = (0.0, 0.0, 0.0)
CUBE = box(ORIGIN, (5, 5, 5))

HARD: dict[str, list[Solid]] = {
    "ball": [ball((1, 2, 3), 4)],
    "dome": [ball(ORIGIN, 4), box((0, 0, -4), (5, 5, 4), cut=True)],
    "bead": [ball(ORIGIN, 4), rod(ORIGIN, 2, 1, 5, cut=True)],
    "dimpled-ball": [ball(ORIGIN, 4), ball((0, 4, 0), 0.1, cut=True)],
    "die": [ball(ORIGIN, 5), *(rod(ORIGIN, axis, 2, 6, cut=True) for axis in range(3))],
    "voids": [CUBE, ball((2, 2, 2), 1, cut=True), rod((-2, -2, 0), 2, 1, 3, cut=True)],
    "shell": [ball(ORIGIN, 5), ball(ORIGIN, 4, cut=True)],
    "apart": [CUBE, ball((20, 0, 0), 3), rod((0, 20, 0), 0, 2, 4)],
    "edge-to-edge": [CUBE, box((10, 10, 0), (5, 5, 5))],
    "corner-to-corner": [CUBE, box((10, 10, 10), (5, 5, 5))],
    "inscribed-bore": [CUBE, rod(ORIGIN, 2, 5, 5, cut=True)],
    "tangent-bore": [CUBE, rod((3, 0, 0), 2, 2, 5, cut=True)],
    "tangent-void": [CUBE, rod((3, 0, 0), 2, 2, 3, cut=True)],
    "equal-crossing": [rod(ORIGIN, 0, 3, 8), rod(ORIGIN, 1, 3, 8)],
    "equal-tee": [rod(ORIGIN, 0, 3, 8), rod((0, 4, 0), 1, 3, 4)],
    "cross-drilled": [rod(ORIGIN, 2, 4, 8), rod((0, 1, 0), 0, 2, 8, cut=True)],
    "viviani": [ball(ORIGIN, 4), rod((2, 0, 0), 2, 2, 5, cut=True)],
    "staggered-holes": [
        rod(ORIGIN, 2, 4, 12),
        rod((0, 0, 5), 0, 3.5, 5, cut=True),
        rod((0, 0, -5), 1, 3.5, 5, cut=True),
    ],
}
