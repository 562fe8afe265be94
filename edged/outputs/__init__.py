"""What people and other programs see: alerts, metrics, the status page and reports."""
