"""Write a file whole, or not at all."""

import os
import secrets
import shutil
from pathlib import Path


def write_whole(path: Path, parts: list[bytes]) -> None:
    """Write beside the file, and take its place only once all is on the disk."""
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        # A pipe or a device cannot be replaced, and a folder or a read-only file must refuse.
        with path.open("wb") as file:
            file.writelines(parts)
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
