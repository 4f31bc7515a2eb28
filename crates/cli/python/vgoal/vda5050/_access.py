"""The part `broker` of a mapping: where it is, the password, and TLS."""

from __future__ import annotations

import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path

from vgoal.vda5050._fields import Field


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    username: str | None
    password: bytes | None = field(repr=False)
    tls: ssl.SSLContext | None

    def __str__(self) -> str:
        return f"the broker at {self.host}:{self.port}"


def read_access(broker: Field, folder: Path) -> Access:
    if "password" in broker:
        raise broker["password"].error(
            "a mapping holds no secrets; name a variable in password_env, "
            "or a file in password_file"
        )
    broker.only("host", "port", "username", "password_env", "password_file", "tls")
    host = broker["host"].name()
    if not re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[0-9a-fA-F]*:[0-9a-fA-F]*:[\w:.%]*", host):
        raise broker["host"].error("this must be a bare name or address, and no URL")
    tls = _read_tls(broker["tls"], folder) if "tls" in broker else None
    port = broker.get("port", 8883 if tls else 1883)
    if type(port.value) is not int or not 0 < port.value < 65536:
        raise port.error("this must be a whole number from 1 to 65535")
    password = _read_password(broker, folder)
    username = broker["username"].name() if password or "username" in broker else None
    return Access(host, port.value, username, password, tls)


def _read_password(broker: Field, folder: Path) -> bytes | None:
    if "password_env" in broker and "password_file" in broker:
        raise broker.error("give password_env or password_file, not both")
    if "password_env" in broker:
        source = broker["password_env"]
        password = os.fsencode(os.environ.get(source.name(), ""))
        if not password:
            raise source.error("the environment variable of this name is not set, or empty")
    elif "password_file" in broker:
        source = broker["password_file"]
        password = _file(source, folder).read_bytes().rstrip(b"\r\n")
        if not password:
            raise source.error("this file is empty")
    else:
        return None
    if len(password) > 65535:
        raise source.error("the password is longer than MQTT allows")
    return password


def _read_tls(tls: Field, folder: Path) -> ssl.SSLContext:
    tls.only("ca_file", "cert_file", "key_file")
    files = {key: str(_file(member, folder)) for key, member in tls.members().items()}
    try:
        context = ssl.create_default_context(cafile=files.get("ca_file"))
    except ssl.SSLError:
        raise tls["ca_file"].error("this file holds no certificate in PEM form") from None
    if "key_file" in files and "cert_file" not in files:
        raise tls.error("key_file needs a cert_file")

    # Without this, OpenSSL would wait for somebody to type the phrase.
    def passphrase() -> str:
        raise tls.error("the private key is encrypted; give one without a passphrase")

    if "cert_file" in files:
        try:
            context.load_cert_chain(files["cert_file"], files.get("key_file"), passphrase)
        except ssl.SSLError:
            raise tls.error(
                "cert_file and key_file are not a certificate and its key in PEM form"
            ) from None
    return context


def _file(name: Field, folder: Path) -> Path:
    path = folder / name.name()
    try:
        path.open("rb").close()
    except OSError as error:
        raise name.error(f"cannot read this file: {error.strerror}") from None
    return path
