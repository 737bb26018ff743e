"""Writing a file so that a failed run never destroys the one that was there."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from symrisk.errors import SymriskError


def writable(path: str | os.PathLike[str]) -> Path:
    """The path, with links followed. Raises if no file could be written there."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise SymriskError(f"{os.fspath(path)} is not a file; give the name of a file")
    if not target.parent.is_dir():
        raise SymriskError(f"the folder {Path(path).parent} does not exist; create it, or choose another")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise SymriskError(f"{os.fspath(path)} cannot be written; choose a place where you may write")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` if the block succeeds."""
    target = writable(path)
    temporary = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        reason = str(error.strerror or error).lower()
        raise SymriskError(
            f"{os.fspath(path)} cannot be written ({reason}); close it, or choose another"
        ) from error
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
