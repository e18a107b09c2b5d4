"""Joins a STEP assembly and the files of its parts into one file. cascadio reads only one."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from bplane import InputError
from bplane.plugin import Diagnostic, quoted
from bplane_plugins.shapes.mesh_files.files import MAX_BYTES, find_beside, needing, read_beside
from bplane_plugins.shapes.mesh_files.scene import Scene, listed
from bplane_plugins.shapes.mesh_files.step.entities import Entities, read_entities
from bplane_plugins.shapes.mesh_files.step.products import (
    Product,
    document_files,
    is_step_file,
    read_products,
)


def whole_assembly(data: bytes, path: Path, scene: Scene) -> tuple[Entities, int]:
    """The entities of a file and of all that it refers to, and how often an empty part is placed.

    What is absent is named in `scene`.
    """
    joiner = _Joiner(scene)
    joiner.add_file(data, path, ())
    if joiner.absent:
        scene.warn_missing(f"the shapes in these files were not read: {listed(joiner.absent)}")
    if joiner.empty:
        names = [product.name for product in joiner.empty]
        scene.warn_incomplete(f"these parts have no geometry: {listed(names)}")
    scene.note_hidden(joiner.hiding)
    entities = Entities(joiner.header, joiner.texts)
    instances = _count_instances(entities, scene)
    return entities, sum(instances[each.number] for each in joiner.empty if each.representation)


def _count_instances(entities: Entities, scene: Scene) -> Counter[int]:
    """How often each product is placed.

    An assembly that holds itself or is too large is refused here, before the slow conversion.
    """
    parts_of = defaultdict(list)
    for _, usage in entities.of_kind("NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
        parts_of[usage[3]].append(usage[4])
    components = {part for parts in parts_of.values() for part in parts}
    roots = parts_of.keys() - components or parts_of.keys()
    pending = [(root, 0) for root in roots]
    instances: Counter[int] = Counter()
    while pending:
        product, depth = pending.pop()
        scene.count_node(depth)
        instances[product] += 1
        pending += [(part, depth + 1) for part in parts_of.get(product, ())]
    return instances


@dataclass
class _Joiner:
    """The one file that is being built."""

    scene: Scene
    header: str = ""
    texts: dict[int, str] = field(default_factory=dict)
    last_number: int = 0
    total_bytes: int = 0
    roots: dict[Path, list[Product]] = field(default_factory=dict)  # of each file that was added
    absent: list[str] = field(default_factory=list)
    empty: list[Product] = field(default_factory=list)
    hiding: list[str] = field(default_factory=list)

    def add_file(self, data: bytes, path: Path, holders: tuple[Path, ...]) -> None:
        self.scene.count_node(len(holders))
        self.total_bytes += len(data)
        if self.total_bytes > MAX_BYTES:
            raise InputError(f"with its parts, it is over the limit of {MAX_BYTES >> 30} GiB")
        entities = read_entities(data, self.last_number)
        self.header = self.header or entities.header
        self.texts |= entities.texts
        self.last_number = max(entities.texts, default=self.last_number)
        for number, _ in entities.of_kind("INVISIBILITY"):  # Open CASCADE would leave it out
            del self.texts[number]
            self.hiding.append(path.name)
        if not any("LENGTH_UNIT" in text for text in entities.texts.values()):
            message = f"{quoted(path.name)} states no unit of length, and was read in millimetres"
            self.scene.diagnostics.append(Diagnostic.invalid("mesh-units-unclear", message))
        products = read_products(entities)
        self.roots[path.resolve()] = [each for each in products if each.is_root]
        holders = (*holders, path.resolve())
        for product in products:
            self.add_parts_of(product, path, holders)
        attached = {file for product in products for file in product.files}
        files = filter(is_step_file, document_files(entities).values())
        self.absent += [file for file in files if file not in attached and file != path.name]

    def add_parts_of(self, product: Product, path: Path, holders: tuple[Path, ...]) -> None:
        files = [file for file in product.files if is_step_file(file)]
        if product.is_empty and not files:
            self.absent += product.files  # in another format, such as JT
            if not product.files and not product.is_root:
                self.empty.append(product)
        for file in files:
            found = find_beside(path, file)
            if not product.is_empty and found is None:
                self.absent.append(file)
            elif product.is_empty or (found and found.resolve() != path.resolve()):
                for root in self.roots_of(file, path, holders):
                    self.attach(root, product)

    def roots_of(self, file: str, path: Path, holders: tuple[Path, ...]) -> list[Product]:
        found, data = read_beside(path, file)
        if found.resolve() in holders:
            raise InputError(f"it is damaged: {quoted(file)} is a part of itself")
        if found.resolve() not in self.roots:
            with needing(file):
                self.add_file(data, found, holders)
        roots = [each for each in self.roots[found.resolve()] if each.representation]
        if all(each.is_empty and not each.files for each in roots):
            raise InputError(f"it needs the file {quoted(file)}, which holds no shape")
        return roots

    def attach(self, part: Product, holder: Product) -> None:
        """Make `part` a component of `holder`, with their origins and axes together."""
        if holder.representation is None:
            raise InputError(f"it is damaged: nothing places the part {quoted(holder.name)}")
        name = "".join(each for each in holder.name if each not in "'\\")
        origin = self.new("CARTESIAN_POINT('',(0.,0.,0.))")
        z = self.new("DIRECTION('',(0.,0.,1.))")
        x = self.new("DIRECTION('',(1.,0.,0.))")
        frame = self.new(f"AXIS2_PLACEMENT_3D('',{origin},{z},{x})")
        identity = self.new(f"ITEM_DEFINED_TRANSFORMATION('','',{frame},{frame})")
        relationship = self.new(
            f"(REPRESENTATION_RELATIONSHIP('','',#{part.representation},#{holder.representation})"
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({identity})"
            "SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        usage = self.new(
            f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{name}','{name}','',#{holder.number},#{part.number},$)"
        )
        shape = self.new(f"PRODUCT_DEFINITION_SHAPE('','',{usage})")
        self.new(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})")

    def new(self, text: str) -> str:
        """Add an entity, and give the reference to it."""
        self.last_number += 1
        self.texts[self.last_number] = text
        return f"#{self.last_number}"
