"""Imports users' Python files afresh for each load, so that runs share no state."""

from __future__ import annotations

import importlib
import importlib.util
import linecache
import os
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from labtree.extras import MissingExtra
from labtree.language.problems import Position, TreeError, hint, refuse
from labtree.language.textfile import files_beside, read_text

_lock = threading.RLock()
# What the last load left in the interpreter. It stays while that tree runs, for imports inside leaves.
_left_modules: dict[str, ModuleType] = {}
_left_folders: list[str] = []


def is_file_name(name: str) -> bool:
    return name.endswith(".py") or "/" in name or os.sep in name


class Importer:
    """Files in one load see each other by plain `import`, and each is run only once."""

    def __init__(self) -> None:
        self._folders: list[str] = []
        self._files: dict[Path, ModuleType] = {}
        self._displaced: dict[str, ModuleType] = {}

    def expect(self, files: Iterable[str]) -> None:
        """Set aside copies of `files` that the calling program has imported for itself."""
        for file in files:
            path = Path(file).resolve() if os.path.isfile(file) else None
            if path and _file_of(sys.modules.get(path.stem)) == path:
                self._displaced[path.stem] = sys.modules.pop(path.stem)

    def load(self, name: str, folder: str, at: Position) -> ModuleType:
        """The file or module `name`, which the line `at` of a file in `folder` asks for."""
        file = os.path.normpath(os.path.join(folder, name)) if is_file_name(name) else None
        if file is not None and not os.path.isfile(file):
            refuse(at, f"there is no file {file}.{hint(name, files_beside(name, file, ('.py',)))}")
        if file is None and not all(part.isidentifier() for part in name.split(".")):
            refuse(at, f"'{name}' is neither a .py file nor the name of a module.")
        self._search_in(folder if file is None else os.path.dirname(file))
        try:
            return importlib.import_module(name) if file is None else self._run(file)
        except (TreeError, KeyboardInterrupt):
            raise
        except BaseException as error:
            refuse(*_explained(error, name, file, at))

    def _search_in(self, folder: str) -> None:
        folder = os.path.realpath(folder)
        if folder not in self._folders:
            self._folders.append(folder)
            sys.path.insert(0, folder)
            sys.path_importer_cache.pop(folder, None)

    def _run(self, file: str) -> ModuleType:
        path = Path(file).resolve()
        if path in self._files:
            return self._files[path]
        name = path.stem
        if _file_of(sys.modules.get(name)) == path:  # an earlier file of this load imported it
            return sys.modules[name]
        if name in sys.modules or name in sys.stdlib_module_names or not name.isidentifier():
            name = f"_labtree_leaves_{len(self._files)}"
        module = ModuleType(name)
        module.__file__ = str(path)
        self._files[path] = sys.modules[name] = module
        # Compiled from the text, because cached bytecode misses an edit made within the same second.
        text = read_text(file)
        # Tracebacks then quote what ran, whatever the file's encoding and however it is edited meanwhile.
        linecache.cache[str(path)] = len(text), None, [f"{line}\n" for line in text.split("\n")], str(path)
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
        return module

    def _finish(self, imported_before: set[str]) -> None:
        for folder in self._folders:
            sys.path.remove(folder)
            if folder not in sys.path:
                sys.path.append(folder)
                _left_folders.append(folder)
        for name in (set(sys.modules) - imported_before) | (set(self._displaced) & set(sys.modules)):
            file = _file_of(sys.modules[name])
            if file is not None and file.suffix == ".py" and str(file.parent) in self._folders:
                is_ours = file in self._files or "." not in name
                if is_ours and name not in self._displaced:
                    _left_modules[name] = sys.modules[name]
        sys.modules.update(self._displaced)


@contextmanager
def importer() -> Iterator[Importer]:
    with _lock:
        for name, module in _left_modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]
        sys.path[:] = [folder for folder in sys.path if folder not in _left_folders]
        _left_modules.clear()
        _left_folders.clear()
        imported_before = set(sys.modules)
        current = Importer()
        try:
            yield current
        finally:
            current._finish(imported_before)


def _file_of(module: ModuleType | None) -> Path | None:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return Path(file).resolve() if isinstance(file, str) else None


def _explained(error: BaseException, name: str, file: str | None, at: Position) -> tuple[Position, str]:
    missing = error.name if isinstance(error, ModuleNotFoundError) else None
    if file is None and missing and f"{name}.".startswith(f"{missing}."):
        return at, f"there is no module '{name}'. Install it, or name a file such as {name}.py."
    reason = f"{type(error).__name__}: {error}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename)]
    own = [frame for frame in frames if file is not None and Path(frame.filename) == Path(file).resolve()]
    if isinstance(error, SyntaxError) and error.filename:
        at, reason = (
            Position(error.filename, error.lineno or 1, error.offset or 1),
            f"SyntaxError: {error.msg}",
        )
    elif frames:
        frame = (own or frames)[-1]
        at = Position(frame.filename, frame.lineno or 1, 1)
        if frame is not frames[-1]:
            reason += f" (raised at {frames[-1].filename}:{frames[-1].lineno})"
    if file is not None and Path(at.file) == Path(file).resolve():
        at = at._replace(file=file)
    advice = f"Install '{missing}' for {sys.executable}." if missing else "Fix this line, then try again."
    if isinstance(error, MissingExtra):
        return at, f"{name} cannot be imported: {error}"
    if "relative import" in reason and file is not None:
        advice = "Import a file beside it by its plain name, or list this one as package.module."
    return at, f"importing {name} failed with {reason.rstrip('.')}. {advice}"


def _is_users(filename: str) -> bool:
    machinery = (os.path.dirname(os.path.dirname(__file__)), os.path.dirname(importlib.__file__))
    return not filename.startswith(("<", *(folder + os.sep for folder in machinery)))
