# Two nodes that share their rooms behind HAProxy, with NATS, Prometheus and Grafana. From this folder:
#   openssl rand -hex 32 > secret && docker compose up --build
# Everything stays on loopback. To serve others, put your certificate and its key in tls/site.pem, and set
# BIND=0.0.0.0, PUBLIC_HOST=YOUR.HOST and SCHEME=https.
name: bodycast

x-node: &node
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  # Time to send its people to the other node.
  stop_grace_period: 20s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [secret]
  depends_on: [nats]

x-settings: &settings
  BODYCAST_SERVE_SECRET_FILE: /run/secrets/secret
  BODYCAST_SERVE_NATS: nats://nats:4222
  BODYCAST_SERVE_LOG_FORMAT: json
  BODYCAST_SERVE_TLS_PROXY: "true"
  BODYCAST_SERVE_PUBLIC_URL: ${SCHEME:-http}://${PUBLIC_HOST:-127.0.0.1}:4433

services:
  haproxy:
    image: haproxy:2.8
    restart: unless-stopped
    environment:
      SCHEME: ${SCHEME:-http}
    ports: ["${BIND:-127.0.0.1}:4433:4433/tcp"]
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
      - ./tls:/etc/haproxy/tls:ro

  node1:
    <<: *node
    environment:
      <<: *settings
      BODYCAST_SERVE_UDP_ADDRESS: ${PUBLIC_HOST:-127.0.0.1}:4434
    ports:
      - ${BIND:-127.0.0.1}:4434:4433/udp
      - 127.0.0.1:9464:9464
    volumes:
      - node1:/var/lib/bodycast

  node2:
    <<: *node
    environment:
      <<: *settings
      BODYCAST_SERVE_UDP_ADDRESS: ${PUBLIC_HOST:-127.0.0.1}:4435
    ports:
      - ${BIND:-127.0.0.1}:4435:4433/udp
      - 127.0.0.1:9465:9464
    volumes:
      - node2:/var/lib/bodycast

  nats:
    image: nats:2.10
    restart: unless-stopped
    command: [--jetstream]

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../monitoring:/etc/prometheus:ro
      - ./targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../monitoring/grafana:/etc/grafana/provisioning:ro
      - ../monitoring/dashboards:/etc/bodycast/dashboards:ro
      - grafana:/var/lib/grafana

secrets:
  secret: {file: ./secret}

volumes:
  node1:
  node2:
  prometheus:
  grafana:
