"""The running service: MQTT session, wiring and systemd."""
