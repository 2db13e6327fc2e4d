apiVersion: 1
providers:
  - name: Bodycast
    type: file
    options:
      path: /etc/bodycast/dashboards
