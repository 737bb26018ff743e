"""Building the atlas on every core, so that an interrupted build goes on where it stopped."""

import hashlib
import json
import os
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from importlib.resources import files
from pathlib import Path

import sympy

import symrisk
from symrisk.engine.catalogues import LAW_NAMES, MEASURE_NAMES, Catalogue
from symrisk.engine.entries import Entry, entries
from symrisk.errors import SymriskError, SymriskWarning
from symrisk.printing.files import write_text
from symrisk.reports.atlases.cell import cell_page
from symrisk.reports.formats.html import rendered

FORMAT_VERSION = 1
RECORD = "atlas.jsonl"

Cell = tuple[str, str]
Progress = Callable[[int, int], None]


def atlas(
    folder: str | os.PathLike[str],
    *,
    measures: Iterable[str] | None = None,
    laws: Iterable[str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> dict[Cell, str]:
    """Write a static site with the formula of each measure for each law, and return each cell's status.

    `measures` and `laws` are names, and default to every one that needs no arguments. The site starts at
    index.html in the folder. Cells that this version of symrisk already wrote there are kept. `jobs`
    processes do the work, by default one for each core, and `progress(done, total)` follows it.
    """
    if jobs is not None and jobs < 1:
        raise SymriskError(f"jobs = {jobs} is not positive; give the number of processes")
    columns, rows = _chosen(MEASURE_NAMES, measures), _chosen(LAW_NAMES, laws)
    cells = [(measure.name, law.name) for law in rows for measure in columns]
    root = Path(folder)
    statuses = _resumed(root)
    waiting = [cell for cell in cells if cell not in statuses]
    report = progress or (lambda done, total: None)
    report(len(cells) - len(waiting), len(cells))
    with (root / RECORD).open("a", encoding="utf-8") as record:
        for done, (cell, status) in enumerate(
            _built(root, waiting, jobs or _cores()), len(cells) - len(waiting) + 1
        ):
            statuses[cell] = status
            print(json.dumps([*cell, status]), file=record, flush=True)
            report(done, len(cells))
    statuses = {cell: statuses[cell] for cell in cells}
    _write_overview(root, columns, rows, statuses)
    if failed := [f"{measure} of {law}" for (measure, law), status in statuses.items() if status == "failed"]:
        message = f"{len(failed)} of the cells have no formula, such as {failed[0]}; their pages say why"
        warnings.warn(message, SymriskWarning, stacklevel=2)
    return statuses


def _chosen(catalogue: Catalogue, names: Iterable[str] | None) -> list[Entry]:
    if names is None:
        return [entry for entry in entries() if entry.kind == catalogue.kind and entry.generic is not None]
    families = dict.fromkeys(map(catalogue.find, [names] if isinstance(names, str) else names))
    chosen = [Entry(catalogue.kind, family) for family in families]
    for entry in chosen:
        if entry.generic is None:
            raise SymriskError(
                f"{entry.name} needs arguments, so it has no place in the atlas; use `symrisk table`"
            )
    return chosen


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _page(root: Path, cell: Cell) -> Path:
    return root / "cells" / f"{cell[0]}-{cell[1]}.html"


def _fingerprint() -> str:
    """Changes with the code, so that no page of an older symrisk is kept."""
    digest = hashlib.sha256(sympy.__version__.encode())
    package = Path(symrisk.__file__).parent
    for source in sorted([*package.rglob("*.py"), *package.rglob("*.html")]):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _resumed(root: Path) -> dict[Cell, str]:
    """Prepare the folder, and return the cells that need no more work."""
    record = root / RECORD
    if root.exists() and not root.is_dir():
        raise SymriskError(f"{root} is a file; give a folder for the atlas")
    taken = [name for name in ("index.html", "cells", "atlas.css", "atlas.js") if (root / name).exists()]
    if taken and not record.exists():
        raise SymriskError(
            f"{root / taken[0]} is not part of an atlas and would be lost; choose another folder"
        )
    root.mkdir(parents=True, exist_ok=True)
    heading = json.dumps({"format_version": FORMAT_VERSION, "source": _fingerprint()})
    lines = record.read_text(encoding="utf-8", errors="replace").splitlines() if record.exists() else []
    statuses = {}
    for line in lines[1:] if lines[:1] == [heading] else ():
        try:
            measure, law, status = json.loads(line)
        except (ValueError, TypeError):  # The line on which the last run stopped.
            continue
        if status != "failed" and _page(root, (measure, law)).is_file():
            statuses[measure, law] = status
    write_text(record, "\n".join([heading, *(json.dumps([*cell, s]) for cell, s in statuses.items())]) + "\n")
    (root / "cells").mkdir(exist_ok=True)
    return statuses


def _build_cell(root: Path, cell: Cell) -> tuple[Cell, str]:
    status, page = cell_page(*cell)
    write_text(_page(root, cell), page)
    return cell, status


def _built(root: Path, cells: list[Cell], jobs: int) -> Iterator[tuple[Cell, str]]:
    if min(jobs, len(cells)) <= 1:
        yield from (_build_cell(root, cell) for cell in cells)
        return
    # Ctrl-C reaches every process. Only this one answers it, so that no worker prints a traceback.
    pool = ProcessPoolExecutor(
        min(jobs, len(cells)), initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        for future in as_completed([pool.submit(_build_cell, root, cell) for cell in cells]):
            yield future.result()
    except BrokenProcessPool:
        raise SymriskError(
            "a worker stopped, perhaps for lack of memory; run again with fewer jobs to go on"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _write_overview(root: Path, measures: list[Entry], laws: list[Entry], statuses: dict[Cell, str]) -> None:
    templates = files("symrisk.reports") / "templates"
    for name, sources in {"atlas.css": ("document.css", "atlas.css"), "atlas.js": ("atlas.js",)}.items():
        write_text(
            root / name, "\n".join((templates / source).read_text(encoding="utf-8") for source in sources)
        )
    page = rendered(
        "atlas_index.html", measures=measures, laws=laws, statuses=statuses, version=symrisk.__version__
    )
    write_text(root / "index.html", page)
