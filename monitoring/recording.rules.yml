# A room may span nodes, so each of these sums over them.
groups:
  - name: bodycast-rooms
    rules:
      - record: room:bodycast_viewer_latency_seconds:p50
        expr: histogram_quantile(0.5, sum by (room, le) (rate(bodycast_room_viewer_latency_seconds_bucket[1m])))
      - record: room:bodycast_viewer_latency_seconds:p90
        expr: histogram_quantile(0.9, sum by (room, le) (rate(bodycast_room_viewer_latency_seconds_bucket[1m])))
      - record: room:bodycast_viewer_latency_seconds:p99
        expr: histogram_quantile(0.99, sum by (room, le) (rate(bodycast_room_viewer_latency_seconds_bucket[1m])))
      - record: room_stage:bodycast_viewer_latency_seconds:mean
        expr: sum by (room, stage) (rate(bodycast_room_viewer_stage_seconds_total[1m])) / on (room) group_left sum by (room) (rate(bodycast_room_viewer_latency_seconds_count[1m]))
      - record: room:bodycast_viewer_lost_datagrams:ratio
        expr: sum by (room) (rate(bodycast_room_viewer_lost_datagrams_total[1m])) / sum by (room) (rate(bodycast_room_viewer_datagrams_total[1m]))
      - record: room:bodycast_viewer_frozen_frames:ratio
        expr: sum by (room) (rate(bodycast_room_viewer_frozen_frames_total[1m])) / sum by (room) (rate(bodycast_room_viewer_frames_total[1m]))
      - record: room:bodycast_viewer_corrected_frames:ratio
        expr: sum by (room) (rate(bodycast_room_viewer_corrected_frames_total[1m])) / sum by (room) (rate(bodycast_room_viewer_frames_total[1m]))
      - record: room_direction:bodycast_relayed_bits:rate1m
        expr: 8 * sum by (room, direction) (rate(bodycast_room_relayed_bytes_total[1m]))
      - record: room:bodycast_participants:sum
        expr: sum by (room) (bodycast_room_participants)
