"""Opening users' files with clear errors, and writing ours atomically."""

import codecs
import os
import secrets
from pathlib import Path

from ._errors import InputError


def read_bytes(path: Path, what: str, *, limit: int, head_only: bool = False) -> bytes:
    """The file's content, refused if longer than `limit`; or just that much of it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file; give the path of the {what} itself")
        if not head_only and path.stat().st_size > limit:
            raise InputError(f"{path} is over the limit of {limit >> 20} MiB for a {what}")
        with path.open("rb") as file:
            return file.read(limit if head_only else -1)
    except OSError as error:
        raise InputError(f"cannot read the {what} {path}: {error.strerror}") from None


def read_text(path: Path, what: str) -> str:
    """A small text file as editors save it: UTF-8, or UTF-16 with a byte-order mark."""
    content = read_bytes(path, what, limit=1 << 20)
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} of {path} is not UTF-8; save the {what} as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text; save the {what} as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: Path) -> None:
    """Fails now, and not after the work, if `path` cannot be written."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: no permission for the folder {path.parent}")


def check_model_path(path: Path) -> None:
    _check_kind(path, (".onnx",), "model")


def check_report_path(path: Path) -> None:
    _check_kind(path, (".html", ".htm"), "report")


def _check_kind(path: Path, suffixes: tuple[str, ...], what: str) -> None:
    """A file of another kind is never replaced, since it could be a recording."""
    check_writable(path)
    if path.suffix.lower() not in suffixes and path.exists() and path.stat().st_size:
        raise InputError(
            f"{path} exists and is no {suffixes[0]} file; give the {what} a name of its own"
        )


def write_atomically(path: Path, content: bytes) -> None:
    """Leaves either the old file or the whole new one, even after a power cut."""
    target = path.resolve()  # Through a link, not over it.
    partial = target.with_name(f".edgebci-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
