"""The plant API over an MQTT broker."""

from twin.live.api.mqtt.broker import Broker, Certificates
from twin.live.api.mqtt.link import MqttLink

__all__ = ["Broker", "Certificates", "MqttLink"]
