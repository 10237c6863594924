"""How a server was started."""

from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from platformdirs import user_data_path

from twin.control.strategies import Strategy
from twin.plant.errors import InputError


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

    def __post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"listening on {self.host} opens the plant API to the network: "
                "set BUFFER_TWIN_TOKEN to a long secret first"
            )
