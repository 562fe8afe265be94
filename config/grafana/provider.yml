# Goes in /etc/grafana/provisioning/dashboards/, and dashboard.json in the path below.
apiVersion: 1
providers:
  - name: edged
    type: file
    options:
      path: /var/lib/grafana/dashboards/edged
