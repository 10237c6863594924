"""Where the broker is, and how the twin proves who it is."""

import ssl
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from twin.base.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Certificates:
    authority: Path | None = None
    own: Path | None = None
    key: Path | None = None
    key_password: str | None = field(default=None, repr=False, compare=False)

    @cached_property
    def context(self) -> ssl.SSLContext:
        named = {"--mqtt-ca": self.authority, "--mqtt-cert": self.own, "--mqtt-key": self.key}
        for flag, path in named.items():
            if path and not path.is_file():
                raise InputError(f"{flag}: there is no file {path}")
        if self.key and not self.own:
            raise InputError("--mqtt-key needs its certificate: add --mqtt-cert")
        try:
            context = ssl.create_default_context(cafile=self.authority)
        except OSError as error:
            raise InputError(
                f"--mqtt-ca: {self.authority} cannot be read as PEM certificates ({error})"
            ) from None
        try:
            if self.own:  # with no password at all, OpenSSL would ask the terminal for one
                context.load_cert_chain(self.own, self.key, self.key_password or "")
        except OSError as error:
            raise InputError(
                f"--mqtt-cert: {self.own} cannot be used with the key in {self.key or 'that file'} "
                f"({error}). Both must be PEM and belong together, and an encrypted key needs "
                "BUFFER_TWIN_MQTT_KEY_PASSWORD"
            ) from None
        return context


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool
    topic: str
    user: str | None
    password: str | None = field(repr=False)
    certificates: Certificates = field(default_factory=Certificates)

    def __post_init__(self) -> None:
        if self.tls:
            self.certificates.context  # noqa: B018 - a bad file ends the start
        elif self.certificates != Certificates():
            raise InputError("certificates need TLS: begin --mqtt with mqtts://")

    @classmethod
    def parse(
        cls, url: str, password: str | None = None, certificates: Certificates | None = None
    ) -> Self:
        try:
            parts = urlsplit(url)
            host, port = parts.hostname, parts.port or _PORTS[parts.scheme]
            usable = host and host.encode("idna") and parts.scheme in _PORTS
        except (KeyError, ValueError):
            usable = False
        if not usable or not host:  # the address is not repeated: it may hold a password
            raise InputError("--mqtt takes an address such as mqtt://broker:1883/topic or mqtts://")
        if set(unquote(parts.path)) & set("+#\0") or "#" in url or parts.query:
            raise InputError("the topic in --mqtt cannot hold +, # or ?")
        topic = unquote(parts.path).strip("/") or "buffer-twin"
        user = parts.username and unquote(parts.username)
        password = unquote(parts.password) if parts.password else password
        tls = parts.scheme == "mqtts"
        return cls(host, port, tls, topic, user, password, certificates or Certificates())

    def __str__(self) -> str:
        return f"the broker at {self.host}:{self.port}"

    def client_id(self, *parts: str) -> str:
        return "-".join(("buffer-twin", self.topic.replace("/", "-"), *parts))
