"""A self-signed certificate for the page, made on first use and kept, so that phones know it."""

import os
import ssl
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from ipaddress import ip_address
from pathlib import Path
from tempfile import mkstemp
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from devices.errors import InputError

_LIFE = timedelta(days=800)  # iOS refuses one of over 825 days
_MARGIN = timedelta(days=1)  # for the walk's length, and for a phone whose clock is behind


class Certificate(NamedTuple):
    path: Path  # of the key and the certificate together
    fingerprint: str  # SHA-256


def certificate_for(names: Sequence[str], folder: Path) -> Certificate:
    """One that has run out, or is damaged, is made anew."""
    path = folder / f"remote-{sha256(' '.join(sorted(names)).encode()).hexdigest()[:12]}.pem"
    try:
        found = _read(path) or _make(names, path)
    except OSError as error:
        raise InputError(
            f"The remote's certificate cannot be kept in {folder}: {error.strerror}. "
            "Check that this folder may be written to."
        ) from None
    return Certificate(path, found.fingerprint(hashes.SHA256()).hex(":").upper())


def _read(path: Path) -> x509.Certificate | None:
    with suppress(FileNotFoundError, ValueError, ssl.SSLError):
        found = x509.load_pem_x509_certificate(path.read_bytes())
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(path)
        if found.not_valid_before_utc < datetime.now(UTC) < found.not_valid_after_utc - _MARGIN:
            return found
    return None


def _make(names: Sequence[str], path: Path) -> x509.Certificate:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "peroneal-tuner")])
    made = (
        x509.CertificateBuilder(
            subject,
            subject,
            key.public_key(),
            x509.random_serial_number(),
            now - _MARGIN,
            now + _LIFE,
        )
        .add_extension(x509.SubjectAlternativeName(list(map(_general_name, names))), False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = mkstemp(dir=path.parent)  # which only its owner can read
    with open(handle, "wb") as file:
        file.write(made.public_bytes(pem))
        file.write(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    os.replace(draft, path)
    return made


def _general_name(name: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(name))
    except ValueError:
        return x509.DNSName(name)
