# Goes in /etc/grafana/provisioning/datasources/. Leave it out if Grafana has a Prometheus already.
apiVersion: 1
datasources:
  - name: Prometheus
    uid: edged-prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      timeInterval: 15s
