"""Takes what a gateway sends for what it plainly means, over HTTP and MQTT alike."""
