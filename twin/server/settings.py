"""How a server was started."""

from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from platformdirs import user_data_path

from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.plant.settings.buffers import SequenceStrategy

SETTINGS = "BUFFER_TWIN"
"""The key of the ServerSettings in the dashboard's Flask configuration."""


def default_data_folder() -> Path:
    return user_data_path("buffer-twin")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class ServerSettings:
    data: Path
    host: str = "127.0.0.1"
    plant: Path | None = None
    strategy: Strategy = field(default_factory=Strategy)
    token: str | None = field(default=None, repr=False)
    mends: bool = False
    private: bool = False
    """Whether reading needs the token too."""
    proxy: str | None = None
    """The address whose word is taken on TLS and on the user's name."""
    sequence_strategy: SequenceStrategy | None = None

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"listening on {self.host} opens the plant API to the network: "
                "set BUFFER_TWIN_TOKEN to a long secret first"
            )
        if self.token is None and self.private:
            raise InputError("--private asks readers for the token: set BUFFER_TWIN_TOKEN first")
        if self.proxy is not None:
            try:
                object.__setattr__(self, "proxy", str(ip_address(self.proxy)))
            except ValueError:
                raise InputError(
                    f"--trusted-proxy takes an IP address such as 127.0.0.1, not {self.proxy!r}"
                ) from None
