"""Write a file whole or not at all."""

import os
import re
import secrets
import shutil
from pathlib import Path

from cpsat_ppp.model.errors import InputError

_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|$)", re.IGNORECASE)


def unreserved(file_name: str) -> str:
    """Windows takes a name such as aux.csv for a device, and writes no file."""
    return f"_{file_name}" if _WINDOWS_DEVICE.match(file_name) else file_name


def require_writable(path: Path) -> None:
    """Raise InputError now, before any work is spent, if `path` could not be written later."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} cannot be written to")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content` (text as UTF-8). A failure leaves the old file as it was."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        require_writable(path)
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is not a regular file")
        draft = target.with_name(f".ppp-cp-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
