# Run with: promtool test rules alerts.test.yml
rule_files: [recording.rules.yml, alerts.rules.yml]
evaluation_interval: 10s

tests:
  - name: BodycastLatencyHigh is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="0.15"}', values: 0+95x100}
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="0.2"}', values: 0+100x100}
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="+Inf"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastLatencyHigh
  - name: BodycastLatencyHigh fires
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="0.15"}', values: 0+80x100}
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="0.2"}', values: 0+100x100}
      - {series: 'bodycast_room_viewer_latency_seconds_bucket{room="r",le="+Inf"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastLatencyHigh
        exp_alerts:
          - exp_labels: {room: r, severity: warning}
            exp_annotations:
              summary: "Over a tenth of what people see in room r is more than 150 ms old"
              runbook: docs/MONITORING.md#bodycastlatencyhigh

  - name: BodycastLossHigh is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_lost_datagrams_total{room="r"}', values: 0+2x100}
      - {series: 'bodycast_room_viewer_datagrams_total{room="r"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastLossHigh
  - name: BodycastLossHigh fires
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_lost_datagrams_total{room="r"}', values: 0+8x100}
      - {series: 'bodycast_room_viewer_datagrams_total{room="r"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastLossHigh
        exp_alerts:
          - exp_labels: {room: r, severity: warning}
            exp_annotations:
              summary: "Viewers in room r lose over 5 % of what they are sent"
              runbook: docs/MONITORING.md#bodycastlosshigh

  - name: BodycastFreezing is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_frozen_frames_total{room="r"}', values: 0+2x100}
      - {series: 'bodycast_room_viewer_frames_total{room="r"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastFreezing
  - name: BodycastFreezing fires
    interval: 10s
    input_series:
      - {series: 'bodycast_room_viewer_frozen_frames_total{room="r"}', values: 0+20x100}
      - {series: 'bodycast_room_viewer_frames_total{room="r"}', values: 0+100x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastFreezing
        exp_alerts:
          - exp_labels: {room: r, severity: warning}
            exp_annotations:
              summary: "People in room r are frozen for over a tenth of the time"
              runbook: docs/MONITORING.md#bodycastfreezing

  - name: BodycastSensorStalled is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_room_stalled_sensors{room="r"}', values: 0x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastSensorStalled
  - name: BodycastSensorStalled fires
    interval: 10s
    input_series:
      - {series: 'bodycast_room_stalled_sensors{room="r"}', values: 1x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastSensorStalled
        exp_alerts:
          - exp_labels: {room: r, severity: warning}
            exp_annotations:
              summary: "A tracker in room r has fallen silent"
              runbook: docs/MONITORING.md#bodycastsensorstalled

  - name: BodycastActorRestartLoop is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_actor_restarts_total{instance="a",job="bodycast"}', values: 0x50 1x50}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastActorRestartLoop
  - name: BodycastActorRestartLoop fires
    interval: 10s
    input_series:
      - {series: 'bodycast_actor_restarts_total{instance="a",job="bodycast"}', values: 0+1x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastActorRestartLoop
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "An actor on a keeps crashing"
              runbook: docs/MONITORING.md#bodycastactorrestartloop

  - name: BodycastProcessRestartLoop is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'process_start_time_seconds{instance="a",job="bodycast"}', values: 1x50 2x50}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastProcessRestartLoop
  - name: BodycastProcessRestartLoop fires
    interval: 10s
    input_series:
      - {series: 'process_start_time_seconds{instance="a",job="bodycast"}', values: 1x20 2x10 3x10 4x60}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastProcessRestartLoop
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "a keeps starting again"
              runbook: docs/MONITORING.md#bodycastprocessrestartloop

  - name: BodycastSaturated is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_network_busy_ratio{instance="a",job="bodycast"}', values: 0.5x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastSaturated
  - name: BodycastSaturated fires
    interval: 10s
    input_series:
      - {series: 'bodycast_network_busy_ratio{instance="a",job="bodycast"}', values: 0.9x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastSaturated
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "a is running out of CPU"
              runbook: docs/MONITORING.md#bodycastsaturated

  - name: BodycastOverloaded is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_overload_level{instance="a",job="bodycast"}', values: 0x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastOverloaded
  - name: BodycastOverloaded fires
    interval: 10s
    input_series:
      - {series: 'bodycast_overload_level{instance="a",job="bodycast"}', values: 1x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastOverloaded
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "a has lowered everyone's rate"
              runbook: docs/MONITORING.md#bodycastoverloaded

  - name: BodycastCertificateExpiring is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_certificate_expiry_timestamp_seconds{instance="a",job="bodycast"}', values: 2000000x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastCertificateExpiring
  - name: BodycastCertificateExpiring fires
    interval: 10s
    input_series:
      - {series: 'bodycast_certificate_expiry_timestamp_seconds{instance="a",job="bodycast"}', values: 1000000x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastCertificateExpiring
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: warning}
            exp_annotations:
              summary: "The HTTPS certificate of a expires within 14 days"
              runbook: docs/MONITORING.md#bodycastcertificateexpiring

  - name: BodycastClusterSplit is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'bodycast_cluster_connected{instance="a",job="bodycast"}', values: 1x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastClusterSplit
  - name: BodycastClusterSplit fires
    interval: 10s
    input_series:
      - {series: 'bodycast_cluster_connected{instance="a",job="bodycast"}', values: 0x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastClusterSplit
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "a has lost NATS"
              runbook: docs/MONITORING.md#bodycastclustersplit

  - name: BodycastDown is quiet when all is well
    interval: 10s
    input_series:
      - {series: 'up{instance="a",job="bodycast"}', values: 1x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastDown
  - name: BodycastDown fires
    interval: 10s
    input_series:
      - {series: 'up{instance="a",job="bodycast"}', values: 0x100}
    alert_rule_test:
      - eval_time: 10m
        alertname: BodycastDown
        exp_alerts:
          - exp_labels: {instance: a, job: bodycast, severity: critical}
            exp_annotations:
              summary: "a does not answer"
              runbook: docs/MONITORING.md#bodycastdown
