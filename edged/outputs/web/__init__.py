"""The status page, the JSON API, /healthz and /metrics."""
