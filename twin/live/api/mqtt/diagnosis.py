"""Why a broker would not talk. One that dislikes a client's TLS just hangs up."""

import socket
import ssl

from twin.live.api.mqtt.broker import Broker

_SECONDS = 2
_HUNG_UP = ssl.SSLError, ConnectionResetError, BrokenPipeError


def cause_of(broker: Broker, error: OSError | None) -> str:
    """Why a connection failed, in words that follow the broker's name.

    `error` is what connecting raised, or None if the broker was reached and gave no answer.
    """
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"has a certificate that is not trusted ({error.verify_message}): "
            "check the host's name, or give its authority with --mqtt-ca"
        )
    if error is not None and not isinstance(error, _HUNG_UP):
        return f"cannot be reached ({error})"
    if not broker.tls:
        anyone = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # nothing is sent through it
        anyone.check_hostname, anyone.verify_mode = False, ssl.CERT_NONE
        if _alert(broker, anyone) is not None:
            return "speaks TLS on this port: begin --mqtt with mqtts://"
    elif alert := _alert(broker, broker.certificates.context):
        if broker.certificates.own:
            return f"does not accept the client certificate {broker.certificates.own} ({alert})"
        if "certificate required" in alert or "handshake failure" in alert:
            return f"demands a client certificate ({alert}): give --mqtt-cert and --mqtt-key"
        return f"refuses the TLS connection ({alert})"
    elif alert is None:
        return "does not speak TLS on this port: check the port, or begin --mqtt with mqtt://"
    return "does not answer as an MQTT broker: check the port"


def _alert(broker: Broker, context: ssl.SSLContext) -> str | None:
    """What the other end objects to in a handshake, if anything. None if it knows no TLS."""
    shook_hands = False
    try:
        with (
            socket.create_connection((broker.host, broker.port), _SECONDS) as plain,
            context.wrap_socket(plain, server_hostname=broker.host) as secured,
        ):
            shook_hands = True
            secured.settimeout(_SECONDS / 4)
            secured.recv(1)  # in TLS 1.3 the objection comes after the handshake
    except OSError as error:
        if "ALERT" in (reason := getattr(error, "reason", None) or ""):
            return reason.lower().replace("_", " ")
    return "" if shook_hands else None
