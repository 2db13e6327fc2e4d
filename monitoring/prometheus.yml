global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - recording.rules.yml
  - alerts.rules.yml

scrape_configs:
  # Viewers report to their server, so its ops port is all that needs scraping.
  - job_name: bodycast
    file_sd_configs:
      - files: [targets.yml]

# To be told of alerts, name your Alertmanager:
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: ["127.0.0.1:9093"]
