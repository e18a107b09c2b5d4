"""The `mesh` shape: triangles from a CAD or graphics file."""

from pathlib import Path

import numpy as np
from pydantic import field_validator

from bplane import InputError
from bplane.plugin import METRES_PER_UNIT, Mesh, Positive, Shape, Surroundings, hookimpl, unknown

# Nothing that has flown is smaller, longer or, in all three directions, bulkier than these.
SMALLEST_M, LONGEST_M, BULKIEST_M = 0.02, 150.0, 60.0


class MeshFile(Shape):
    """A file of triangles, which keeps its own origin and axes. Its named nodes become parts."""

    name = "mesh"
    suffixes = (".stl", ".obj", ".ply", ".glb", ".gltf", ".dae", ".step", ".stp")
    file: str | Path
    units: str | None = None
    scale: Positive = 1.0

    @field_validator("units")
    @classmethod
    def _are_known(cls, units: str | None) -> str | None:
        if units is not None and units.lower() not in METRES_PER_UNIT:
            raise ValueError(f"has {unknown('units', units, METRES_PER_UNIT)}")
        return units and units.lower()

    def pieces(self) -> list[Mesh]:
        return [mesh for (mesh,) in self.parts(Surroundings(Path(), 1.0, None)).values()]

    def parts(self, surroundings: Surroundings) -> dict[str, list[Mesh]]:
        from bplane_plugins.shapes.mesh_files import read_mesh_file  # trimesh is slow to import

        path = surroundings.folder / str(self.file).replace("\\", "/")
        scene = read_mesh_file(path)
        if units := surroundings.mesh_units or self.units:
            if scene.units_are_certain:
                raise InputError("a STEP file states its own units; use `scale`", str(path))
            metres, origin = METRES_PER_UNIT[units], f"in {units}, as given"
        elif scene.metres_per_unit:
            metres, origin = scene.metres_per_unit, "in the units that it states"
        else:
            metres, origin = 1.0, "as metres, for it states no units"
        factor = metres * self.scale
        meshes = {
            name: Mesh(factor * points, faces) for name, (points, faces) in scene.nodes.items()
        }
        corners = [
            end(mesh.vertices, axis=0) for mesh in meshes.values() for end in (np.min, np.max)
        ]
        size = np.ptp(corners, axis=0)
        count = sum(len(mesh.faces) for mesh in meshes.values())
        surroundings.notes.append(f"{path.name} has {count:,} triangles, read {origin}")
        surroundings.warnings.extend(f"{path.name}: {warning}" for warning in scene.warnings)
        if not SMALLEST_M <= size.max() <= LONGEST_M or size.min() > BULKIEST_M:
            surroundings.warnings.append(
                f"{path.name} is {' × '.join(f'{side:.4g}' for side in size)} m, which is "
                "implausible for a spacecraft; set its units with --mesh-units"
            )
        return {name: [mesh] for name, mesh in meshes.items()}


@hookimpl
def bplane_shapes() -> list[type[Shape]]:
    return [MeshFile]
