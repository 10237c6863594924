"""Client certificates, and each way to get TLS wrong, against a real mosquitto."""

import subprocess
from contextlib import closing

import pytest

from tests.live.brokers import Mosquitto
from tests.live.daemons import program
from twin.base.errors import InputError
from twin.live.api.mqtt import Broker, Certificates
from twin.live.api.mqtt.connection import BrokerError, Connection


def certify(folder, name):
    """Each signs itself. Returns the certificate and its key."""
    files = folder / f"{name}.pem", folder / f"{name}.key"
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"
    arguments = [*command.split(), *names, "-out", files[0], "-keyout", files[1]]
    subprocess.run([program("openssl"), *arguments], check=True, capture_output=True)
    return files


def demanding_certificates(folder):
    """mosquitto's settings, and the certificates of a twin that it trusts."""
    (broker, key), twin = certify(folder, "broker"), certify(folder, "twin")
    settings = f"cafile {twin[0]}\ncertfile {broker}\nkeyfile {key}\nrequire_certificate true"
    return settings, Certificates(broker, *twin)


def cause(url, certificates=None):
    try:
        with closing(Connection(Broker.parse(url, None, certificates), "twin", print)):
            return None
    except BrokerError as error:
        return str(error)


def test_each_mistake_with_tls_is_named(tmp_path):
    mosquitto, (settings, right) = Mosquitto(tmp_path), demanding_certificates(tmp_path)
    secure = mosquitto.url.replace("mqtt:", "mqtts:")
    stranger = Certificates(right.authority, *certify(tmp_path, "stranger"))
    assert "cannot be reached" in cause(secure)
    with mosquitto():
        assert "does not speak TLS" in cause(secure)
    with mosquitto(settings):
        assert cause(secure, right) is None
        assert "speaks TLS on this port" in cause(mosquitto.url)
        assert "certificate that is not trusted" in cause(secure)
        assert "demands a client certificate" in cause(secure, Certificates(right.authority))
        assert "does not accept the client certificate" in cause(secure, stranger)


def test_a_file_that_cannot_serve_is_refused_at_the_start(tmp_path):
    own, key = certify(tmp_path, "twin")
    locked = tmp_path / "locked.key"
    encrypt = "pkey", "-in", key, "-out", locked, "-aes256", "-passout", "pass:secret"
    subprocess.run([program("openssl"), *encrypt], check=True)
    assert Broker.parse("mqtts://localhost", None, Certificates(None, own, locked, "secret")).tls
    for certificates, words in (
        (Certificates(tmp_path / "none"), "there is no file"),
        (Certificates(key), "cannot be read as PEM"),
        (Certificates(key=key), "add --mqtt-cert"),
        (Certificates(None, own, certify(tmp_path, "other")[1]), "belong together"),
        (Certificates(None, own, locked), "KEY_PASSWORD"),
    ):
        with pytest.raises(InputError, match=words):
            Broker.parse("mqtts://localhost", None, certificates)
    with pytest.raises(InputError, match="need TLS"):
        Broker.parse("mqtt://localhost", None, Certificates(None, own, key))
