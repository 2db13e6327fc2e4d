# Each has a runbook in docs/MONITORING.md. Each is a query, a comparison and a number, which the tests rely on.
groups:
  - name: bodycast-alerts
    rules:
      - alert: BodycastLatencyHigh
        expr: room:bodycast_viewer_latency_seconds:p90 > 0.15
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "Over a tenth of what people see in room {{ $labels.room }} is more than 150 ms old"
          runbook: docs/MONITORING.md#bodycastlatencyhigh
      - alert: BodycastLossHigh
        expr: room:bodycast_viewer_lost_datagrams:ratio > 0.05
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Viewers in room {{ $labels.room }} lose over 5 % of what they are sent"
          runbook: docs/MONITORING.md#bodycastlosshigh
      - alert: BodycastFreezing
        expr: room:bodycast_viewer_frozen_frames:ratio > 0.1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "People in room {{ $labels.room }} are frozen for over a tenth of the time"
          runbook: docs/MONITORING.md#bodycastfreezing
      - alert: BodycastSensorStalled
        expr: sum by (room) (bodycast_room_stalled_sensors) > 0
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "A tracker in room {{ $labels.room }} has fallen silent"
          runbook: docs/MONITORING.md#bodycastsensorstalled
      - alert: BodycastActorRestartLoop
        expr: increase(bodycast_actor_restarts_total[5m]) > 5
        labels: {severity: critical}
        annotations:
          summary: "An actor on {{ $labels.instance }} keeps crashing"
          runbook: docs/MONITORING.md#bodycastactorrestartloop
      - alert: BodycastProcessRestartLoop
        expr: changes(process_start_time_seconds{job="bodycast"}[15m]) > 2
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps starting again"
          runbook: docs/MONITORING.md#bodycastprocessrestartloop
      - alert: BodycastSaturated
        expr: avg_over_time(bodycast_network_busy_ratio[1m]) > 0.8
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is running out of CPU"
          runbook: docs/MONITORING.md#bodycastsaturated
      - alert: BodycastOverloaded
        expr: bodycast_overload_level > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lowered everyone's rate"
          runbook: docs/MONITORING.md#bodycastoverloaded
      - alert: BodycastCertificateExpiring
        expr: bodycast_certificate_expiry_timestamp_seconds - time() < 1209600
        labels: {severity: warning}
        annotations:
          summary: "The HTTPS certificate of {{ $labels.instance }} expires within 14 days"
          runbook: docs/MONITORING.md#bodycastcertificateexpiring
      - alert: BodycastClusterSplit
        expr: bodycast_cluster_connected < 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lost NATS"
          runbook: docs/MONITORING.md#bodycastclustersplit
      - alert: BodycastDown
        expr: up{job="bodycast"} < 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"
          runbook: docs/MONITORING.md#bodycastdown
