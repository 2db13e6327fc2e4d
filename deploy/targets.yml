# The nodes of compose.yml, for its Prometheus.
- targets: ["node1:9464", "node2:9464"]
