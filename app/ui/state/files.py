"""The workbench's own temporary folder. Whatever a page sends, no path outside it is read or written."""

import re
import tempfile
import threading
from collections.abc import Callable
from itertools import count
from pathlib import Path

from fluidry.flowsheets.cases.case import Case, case_from
from fluidry.flowsheets.cases.overrides import flatten
from fluidry.flowsheets.key_table import LINE
from fluidry.inputs.errors import InputError
from fluidry.inputs.text_files import read_toml_and_encoding
from fluidry.properties.material_library import bundled_path, library_names, lot_names
from fluidry.properties.materials import material_path, read_material

#: matplotlib draws one figure at a time.
DRAWING = threading.Lock()
_LONGEST_NAME = 60
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)  # on Windows, in any folder


def safe_name(name: str) -> str:
    """The last part of a path, as a plain name of a file. Its words stay, since one may be a temperature."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1])
    name = name.encode(errors="replace").decode()[-_LONGEST_NAME:].strip(". ") or "file"
    return f"_{name}" if _DEVICE.match(name) else name


def _material_name(name: str) -> str:
    safe = safe_name(name)
    return safe if safe.lower().endswith(".toml") else f"{safe}.toml"


def _not_at_hand(name: object) -> InputError:
    return InputError(
        f"feed.material = {name!r}: it is not in the library. If it is a material file, open that too, "
        "together with the case"
    )


class Folder:
    """Material files stand in `path` itself, as if beside the case. Other files each have a folder in it."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()

    def own_materials(self) -> list[str]:
        return sorted(file.name for file in self.path.iterdir() if file.is_file())

    def materials(self) -> list[str]:
        return [*self.own_materials(), *library_names(), *lot_names()]

    def material(self, name: object) -> str:
        """The name itself, if it is that of a bundled or opened material."""
        if isinstance(name, str) and bundled_path(name):
            return name
        if name in self.own_materials():
            return str(name)
        raise _not_at_hand(name)

    def source(self, name: str) -> str | Path:
        """A material, as the public functions take it."""
        return name if bundled_path(name) else self.path / self.material(name)

    def keep(self, name: str, content: bytes) -> Path:
        path = Path(tempfile.mkdtemp(dir=self.path), safe_name(name))
        path.write_bytes(content)
        return path

    @staticmethod
    def discard(path: Path) -> None:
        path.unlink(missing_ok=True)
        path.parent.rmdir()

    def made(self, name: str, write: Callable[[Path], None]) -> bytes:
        """What one of a result's methods writes."""
        path = self.keep(name, b"")
        try:
            with DRAWING:
                write(path)
            return path.read_bytes()
        finally:
            self.discard(path)

    def add_material(self, name: str, content: bytes) -> str:
        """None is overwritten, because a pinned design may use it."""
        name = _material_name(name)
        for number in count(1):
            path = self.path / (name if number == 1 else f"{number}-{name}"[: -len(".toml")][:50] + ".toml")
            if not path.exists() or path.read_bytes() == content:
                break
        if not path.exists():  # it appears whole, since another thread saves it
            (kept := self.keep(name, content)).replace(path)
            self.discard(kept)
        return path.name

    def adopt(self, case: Case) -> Case:
        """A case that was loaded elsewhere, with a copy of any material file that it names."""
        named, edition = case["feed.material"], case.values.get("feed.library")
        if (path := material_path(named, case.folder, edition)) != bundled_path(named, edition):
            own = path.resolve().parent == self.path
            named = (
                path.name
                if own
                else self.add_material(path.name, read_material(path, edition).to_toml().encode())
            )
        return Case(case.written | {"feed.material": named}, self.path, case.name, case.encoding)

    def open(self, files: dict[str, bytes]) -> Case | str:
        """The case among these files. With none, the name of the last material."""
        found = self.read(files)
        return found if isinstance(found, str) else case_from(found[0], self.path, *found[1:])

    def read(self, files: dict[str, bytes]) -> tuple[dict[str, object], str, str] | str:
        """The same, with the case still unchecked: its table, its name and its encoding."""
        cases: list[tuple[dict[str, object], str, str]] = []
        materials: dict[str, str] = {}
        for name, content in files.items():
            path = self.keep(name, content)
            try:
                table, encoding = read_toml_and_encoding(path)
                if LINE in table or table.keys().isdisjoint(
                    {"base", "kinetics"}
                ):  # a section may be so named
                    cases.append((dict(flatten(table)), path.stem, encoding))
                else:
                    read_material(path)
                    materials[_material_name(name)] = self.add_material(name, content)
            finally:
                self.discard(path)
        if not cases:
            return list(materials.values())[-1]
        if len(cases) > 1:
            raise InputError("open one case at a time, with any material file that it names")
        table, name, encoding = cases[0]
        named = table.get("feed.material")
        if named is not None and not (isinstance(named, str) and bundled_path(named)):
            # Never one that was opened before, which may be another lot under the same name.
            if _material_name(str(named)) not in materials:
                raise _not_at_hand(named)
            table["feed.material"] = materials[_material_name(str(named))]
        return table, name, encoding

    def without_path(self, message: str) -> str:
        return re.sub(rf"{re.escape(str(self.path))}[/\\](tmp\w{{8}}[/\\])?", "", message)
