# WINNOW_TOKEN=... POSTGRES_PASSWORD=... docker compose -f deploy/compose.yaml up
# One broker with no replicas: for a trial or a small team. Only loopback is published.
name: winnow
services:
  kafka:
    image: apache/kafka:4.1.0
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
  postgres:
    image: postgres:17
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped
    environment:
      POSTGRES_USER: winnow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
  winnow:
    build: {context: .., dockerfile: deploy/Dockerfile}
    depends_on: [kafka, postgres] # it waits for both by itself
    ports: ["127.0.0.1:8080:8080"]
    read_only: true
    tmpfs: [/tmp]
    # For pretrained models: docker compose -f deploy/compose.yaml run --rm winnow models pull minilm
    volumes: ["models:/data/models"]
    # It may take 12 s to stop, and Compose would kill it after 10.
    stop_grace_period: 20s
    restart: unless-stopped
    environment:
      WINNOW_BROKERS: kafka:19092
      WINNOW_DATABASE: postgres://winnow@postgres/winnow
      PGPASSWORD: ${POSTGRES_PASSWORD}
      WINNOW_TOKEN: ${WINNOW_TOKEN:?choose a token}
volumes:
  kafka:
  postgres:
  models:
