"""A checkpoint in the form that transparency tools read: c2sp.org/tlog-checkpoint, in a c2sp.org/signed-note."""

from base64 import b64encode
from hashlib import sha256

from msgspec import Struct

from exday.infrastructure.proofs.signing import signing_key

ED25519 = b"\1"


class SignedNote(Struct):
    """A checkpoint for transparency tools."""

    text: str
    verifier_key: str
    """The public key, in the form in which those tools are given it."""


def sign_note(first_leaf: bytes, size: int, root: bytes, key_file: str | None) -> SignedNote:
    """One key may sign several logs, so a log is named by its first event, which holds a random id."""
    origin, key = f"exday/{first_leaf[:16].hex()}", signing_key(key_file)
    public = ED25519 + key.public_key().public_bytes_raw()
    key_id = sha256(f"{origin}\n".encode() + public).digest()[:4]
    body = f"{origin}\n{size}\n{b64encode(root).decode()}\n"
    signature = b64encode(key_id + key.sign(body.encode())).decode()
    verifier_key = f"{origin}+{key_id.hex()}+{b64encode(public).decode()}"
    return SignedNote(f"{body}\n\N{EM DASH} {origin} {signature}\n", verifier_key)
