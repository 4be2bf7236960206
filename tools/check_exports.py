"""Read fam's exports back with Open CASCADE, trimesh, lib3mf and ezdxf.

    pip install -r tools/requirements.txt
    python tools/check_exports.py target/release/fam

Every example, some hard scenes and a batch of random ones are exported to each format that fits.
What each reader measures must be what `fam solve --json` reports.
"""

from __future__ import annotations

import argparse
import json
import math
import re
import struct
import subprocess
import sys
import tempfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import scenes

# The readers are imported by name because most have no type stubs.
ezdxf, lib3mf, trimesh = (
    import_module(name) for name in ("ezdxf", "lib3mf", "trimesh")
)
OCP: Any = import_module("OCP")

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SVG = "{http://www.w3.org/2000/svg}"

# Relative errors. Open CASCADE integrates numerically, and widens the tolerance of an edge until
# its faces meet, which would hide a gap.
STEP_ACCURACY = 1e-6
STEP_GAP = 1e-5
EXACT = 1e-8
SURFACES = {
    f"GeomAbs_{kind}" for kind in ("Plane", "Cylinder", "Cone", "Sphere", "Torus")
}


class Mismatch(Exception):
    pass


@dataclass(frozen=True)
class Part:
    """What fam reports. In 2D, `size` is the area and `rim` the perimeter."""

    size: float
    rim: float
    pieces: int
    bounds: list[list[float]]

    def mesh_error(self) -> float:
        """The most volume that a mesh at the default tolerance can miss."""
        return self.rim * math.dist(*self.bounds) / 5000


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Mismatch(fault)


def near(name: str, found: float, wanted: float, error: float) -> None:
    require(abs(found - wanted) <= error, f"{name} is {found:.12g}, not {wanted:.12g}")


def parts_of(shape: Any, kind: str) -> Iterator[Any]:
    explorer = OCP.TopExp.TopExp_Explorer(shape, getattr(OCP.TopAbs, f"TopAbs_{kind}"))
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def check_step(path: Path, part: Part) -> None:
    reader = OCP.STEPControl.STEPControl_Reader()
    require(
        reader.ReadFile(str(path)) == OCP.IFSelect.IFSelect_RetDone, "it does not parse"
    )
    require(reader.TransferRoots() == 1, "it is not one product")
    shape = reader.OneShape()
    require(
        OCP.BRepCheck.BRepCheck_Analyzer(shape).IsValid(), "it is not a valid shape"
    )
    near("the number of solids", len(list(parts_of(shape, "SOLID"))), part.pieces, 0)
    for face in parts_of(shape, "FACE"):
        kind = (
            OCP.BRepAdaptor.BRepAdaptor_Surface(OCP.TopoDS.TopoDS.Face(face))
            .GetType()
            .name
        )
        require(
            kind in SURFACES,
            f"it has a {kind}",
        )
    gap = OCP.ShapeAnalysis.ShapeAnalysis_ShapeTolerance().Tolerance(shape, 1)
    near("the widest gap", gap, 0, STEP_GAP * math.dist(*part.bounds))
    volume, area = OCP.GProp.GProp_GProps(), OCP.GProp.GProp_GProps()
    OCP.BRepGProp.BRepGProp.VolumeProperties_s(shape, volume, 1e-9)
    OCP.BRepGProp.BRepGProp.SurfaceProperties_s(shape, area, 1e-9)
    near("the volume", volume.Mass(), part.size, STEP_ACCURACY * part.size)
    near("the area", area.Mass(), part.rim, STEP_ACCURACY * part.rim)


def check_stl(path: Path, part: Part) -> None:
    mesh = trimesh.load_mesh(path)
    # STL cannot keep apart material that touches itself, so an edge may have four triangles.
    edges = Counter(map(tuple, mesh.edges.tolist()))
    require(
        all(edges[b, a] == count for (a, b), count in edges.items()), "it is not closed"
    )
    near("the volume", mesh.volume, part.size, part.mesh_error())


def check_obj(path: Path, part: Part) -> None:
    mesh = trimesh.load_mesh(path, process=False)
    require(
        mesh.is_watertight and mesh.is_winding_consistent, "it is not a closed manifold"
    )
    near("the volume", mesh.volume, part.size, part.mesh_error())


def check_3mf(path: Path, part: Part) -> None:
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))
    require(reader.GetWarningCount() == 0, "it has warnings")
    require(model.GetUnit() == lib3mf.ModelUnit.MilliMeter, "it is not in mm")
    objects = model.GetMeshObjects()
    require(
        objects.Count() == model.GetBuildItems().Count() == 1, "it is not one object"
    )
    objects.MoveNext()
    mesh = objects.GetCurrentMeshObject()
    require(mesh.IsManifoldAndOriented(), "it is not a closed manifold")
    points = np.array([list(point.Coordinates) for point in mesh.GetVertices()])
    triangles = np.array(
        [list(triangle.Indices) for triangle in mesh.GetTriangleIndices()]
    )
    near(
        "the volume",
        np.linalg.det(points[triangles]).sum() / 6,
        part.size,
        part.mesh_error(),
    )


def read_dxf(path: Path) -> Any:
    document = ezdxf.readfile(path)
    audit = document.audit()
    require(not audit.has_errors and not audit.has_fixes, "it fails the audit")
    require(document.units == ezdxf.units.MM, "it is not in mm")
    return document.modelspace()


def check_dxf(path: Path, part: Part) -> None:
    length, chords, sag = 0.0, [], 1e-6 * math.dist(*part.bounds)
    for entity in read_dxf(path):
        kind, shape = entity.dxftype(), entity.dxf
        require(kind in ("LINE", "ARC", "CIRCLE"), f"it has a {kind}")
        if kind == "LINE":
            points = [shape.start, shape.end]
            length += shape.start.distance(shape.end)
        else:
            points = list(entity.flattening(sag))
            sweep = (
                (shape.end_angle - shape.start_angle) % 360 if kind == "ARC" else 360
            )
            length += shape.radius * math.radians(sweep or 360)
        chords += [(a.x, a.y, b.x, b.y) for a, b in pairwise(points)]
    near("the perimeter", length, part.rim, EXACT * part.rim)
    near("the area", enclosed(np.array(chords)), part.size, 4 * sag * part.rim)


def enclosed(chords: scenes.Vector) -> float:
    """The area within chords in any order, by the even-odd rule on level strips."""
    x0, y0, x1, y1 = chords.T
    levels, area = np.unique(np.concatenate([y0, y1]).round(9)), 0.0
    for low, high in pairwise(levels):
        y = (low + high) / 2
        met = (y0 < y) != (y1 < y)
        xs = np.sort(x0[met] + (x1 - x0)[met] * (y - y0[met]) / (y1 - y0)[met])
        require(len(xs) % 2 == 0, f"the outline is open near y = {y}")
        area += float((xs[1::2] - xs[::2]).sum() * (high - low))
    return area


def check_svg(path: Path, part: Part) -> None:
    root = ElementTree.parse(path).getroot()
    width = root.attrib["viewBox"].split()[2]
    require(root.attrib["width"] == f"{width}mm", "it is not at true size")
    outlines = [element.attrib["d"] for element in root.iter(f"{SVG}path")]
    near("the number of pieces", len(outlines), part.pieces, 0)
    area, start, here = 0.0, 0j, 0j
    for command, text in re.findall(r"([MLAZ])([^MLAZ]*)", "".join(outlines)):
        numbers = [float(word) for word in text.split()]
        there = complex(*numbers[-2:]) if numbers else start
        if command == "M":
            start = there
        else:
            area += (here.conjugate() * there).imag / 2
        if command == "A":
            angle = 2 * math.asin(abs(there - here) / (2 * numbers[0]))
            area += (
                numbers[0] ** 2
                * (angle - math.sin(angle))
                / 2
                * (1 if numbers[4] else -1)
            )
        here = there
    # With y downwards, an outer loop runs the negative way.
    near("the area", -area, part.size, EXACT * part.rim**2)


def check_png(path: Path, _part: Part) -> None:
    data, chunks, at = path.read_bytes(), dict[bytes, bytes](), 8
    require(data.startswith(b"\x89PNG\r\n\x1a\n"), "it is no PNG")
    while at < len(data):
        length, name = struct.unpack_from(">I4s", data, at)
        chunks[name] = chunks.get(name, b"") + data[at + 8 : at + 8 + length]
        at += length + 12
    width, height = struct.unpack_from(">II", chunks[b"IHDR"])
    rows = zlib.decompress(chunks[b"IDAT"])
    near("the size of the image", len(rows), height * (4 * width + 1), 0)
    require(len(set(rows)) > 50, "it is blank")


def check_sketch_dxf(path: Path, _part: Part) -> None:
    require(read_dxf(path).query("TEXT"), "it names nothing")


def check_sketch_svg(path: Path, _part: Part) -> None:
    groups = (
        ElementTree.parse(path).getroot().findall(f"{SVG}g[@class='sketch']/{SVG}text")
    )
    require(groups, "it names nothing")


Check = Callable[[Path, Part], None]
SOLID: dict[str, Check] = {
    "step": check_step,
    "stl": check_stl,
    "obj": check_obj,
    "3mf": check_3mf,
}
REGION: dict[str, Check] = {"dxf": check_dxf, "svg": check_svg}


def solve(fam: str, model: Path, outputs: list[Path]) -> dict[str, Any]:
    """The first realisation."""
    command = [
        fam,
        "solve",
        str(model),
        "--json",
        *(f"--output={path}" for path in outputs),
    ]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, check=False
    )
    require(
        done.returncode == 0, f"fam exits with {done.returncode}: {done.stderr.strip()}"
    )
    return dict(json.loads(done.stdout)["solutions"][0]["realisations"][0])


def faults(fam: str, model: Path, folder: Path, picture: bool) -> Iterator[str]:
    found = solve(fam, model, [])
    flat = "perimeter" in found
    size, rim = ("area", "perimeter") if flat else ("volume", "area")
    part = Part(found[size], found[rim], found["pieces"], found["bounds"])
    checks: dict[str, Check] = {"png": check_png} if picture else {}
    if part.pieces > 0:
        checks |= REGION if flat else SOLID
    elif model.parent == EXAMPLES:
        checks |= {"svg": check_sketch_svg} | (
            {"dxf": check_sketch_dxf} if flat else {}
        )
    paths = [folder / f"{model.stem}.{ending}" for ending in checks]
    solve(fam, model, paths)
    for path, check in zip(paths, checks.values(), strict=True):
        try:
            check(path, part)
        except Mismatch as fault:
            yield f"{path.name}: {fault}"


def models(folder: Path, seeds: range) -> list[Path]:
    rng = np.random.default_rng(0)
    made = scenes.HARD | {
        f"{name}-turned": scenes.turned(it, rng) for name, it in scenes.HARD.items()
    }
    made |= {f"solid-{seed}": scenes.random_scene(seed, 3) for seed in seeds}
    made |= {
        f"region-{seed}": scenes.random_scene(seed, 2)
        for seed in seeds[: len(seeds) // 3]
    }
    for name, scene in made.items():
        (folder / f"{name}.fam").write_text(scenes.source(scene))
    return sorted(EXAMPLES.glob("*.fam")) + [folder / f"{name}.fam" for name in made]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("fam", help="the binary to check")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=90, help="how many random solids")
    parser.add_argument(
        "--keep", type=Path, help="a folder for the models and their exports"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        every = models(
            folder, range(options.first_seed, options.first_seed + options.count)
        )
        failed = 0
        for model in every:
            try:
                found = list(
                    faults(options.fam, model, folder, model.parent == EXAMPLES)
                )
            except Mismatch as fault:
                found = [f"{model.name}: {fault}"]
            failed += bool(found)
            for line in found:
                print(line, flush=True)
    print(f"{len(every) - failed} of {len(every)} models read back right")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
