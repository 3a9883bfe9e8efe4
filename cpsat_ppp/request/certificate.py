"""`--certificate`: write this run's certificate, or leave the path as it was and say why."""

import os
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cpsat_ppp.files.atomic import require_writable, write_atomically
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.result import Result, with_details
from cpsat_ppp.runtime.context import Context


@dataclass(frozen=True)
class CertificatePath:
    """Where a certificate goes. It is path-like, so `prove` can hand it to `solve`.

    `prove` asks whether the given hosts fail. If they work, `solve` could still certify that fewer
    hosts fail, but that would answer another question, so under `for_prove` nothing is written.
    """

    path: Path
    for_prove: bool = False

    def __fspath__(self) -> str:
        return str(self.path)


def for_prove(path: object) -> CertificatePath:
    return CertificatePath(require_own_file(path, ()).path, for_prove=True)


def require_own_file(path: object, others: Iterable[object]) -> CertificatePath:
    """The path, if a certificate can be written there at no cost to a run's other files."""
    name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
    if not name or "\0" in name:
        raise InputError(f"--certificate needs the name of a file, not {path!r:.60}")
    if name == "-":
        raise InputError("--certificate needs the name of a file; standard output is the result's")
    file = Path(name)
    try:
        require_writable(file)
        if file.exists() and not file.is_file():
            raise InputError(f"{name}: is not a regular file")
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{name}: cannot be written: {cause}") from None
    if any(_names(other, file) for other in others):
        raise InputError(f"{name}: this run reads or writes it; give the certificate another file")
    return path if isinstance(path, CertificatePath) else CertificatePath(file)


def _names(option: object, file: Path) -> bool:
    """Whether an option, as FILE, FILE:NAME or a list of them, names this file."""
    if isinstance(option, list | tuple):
        return any(_names(each, file) for each in option if isinstance(each, str | os.PathLike))
    if not isinstance(option, str | os.PathLike):
        return False
    name = os.path.expanduser(os.fsdecode(option).replace("\0", ""))
    before_colon = name.rpartition(":")[0]
    return os.path.realpath(file) in map(os.path.realpath, (name, before_colon))


def with_certificate(result: Result, target: CertificatePath, context: Context) -> Result:
    """The result with its `certificate` key: what was written, or why nothing was."""
    from cpsat_ppp.proofs.certificates.maker import NoCertificate, certify

    hosts_are_given = result.problem.host_count is not None or result.problem.host_set is not None
    if target.for_prove and hosts_are_given and result.schedule:
        return _without_certificate(result, target.path, "a schedule exists")
    started = time.perf_counter()
    try:
        made = certify(result, context.budget)
        write_atomically(target.path, made.text)
    except (NoCertificate, InputError) as cause:
        return _without_certificate(result, target.path, str(cause))
    finally:
        context.log.add("certificate", time.perf_counter() - started)
    report = {"file": str(target.path), **made.claim, "reason": None}
    return with_details(result, certificate=report)


def lacks_certificate(result: Result) -> bool:
    """Whether one was asked for, and none was written."""
    return result.certificate is not None and not result.certificate["file"]


def _without_certificate(result: Result, path: Path, reason: str) -> Result:
    if os.path.exists(path):
        reason += f". The file {path} is left as it was, and is not from this run"
    report = {"file": None, "hosts": None, "periods": None, "reason": reason}
    return with_details(result, certificate=report)
