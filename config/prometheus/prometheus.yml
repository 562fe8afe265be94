# Scrapes edged on this machine. docs/monitoring.md explains how to install it.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: edged  # the rules and the dashboard look for this name
    static_configs:
      - targets: ["127.0.0.1:9756"]  # one for each box

# To have the alerts delivered:
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: ["127.0.0.1:9093"]
