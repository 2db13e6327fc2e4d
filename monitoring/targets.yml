# Each node's ops port. Prometheus notices changes here by itself.
- targets: ["127.0.0.1:9464"]
