# Quadrill and three brokers, for trying things on one machine: only RabbitMQ has an account, and no broker has TLS.
# `--profile databases` adds Oxigraph and Cassandra. See docs/operations.md.
name: quadrill

services:
  quadrill:
    build: .
    command:
      - serve
      - --host=0.0.0.0
      - --base=http://localhost:7480
      - --store=/data/store
      - --allow=mqtt://mosquitto:1883
      - --allow=kafka://kafka:19092
      - --allow=amqp://rabbitmq:5672
      - --allow=sparql+http://oxigraph:7878
      - --allow=cassandra://cassandra:9042
    environment:
      QUADRILL_WRITE_TOKEN: ${QUADRILL_WRITE_TOKEN:?set it to 16 or more random letters and digits}
    ports: ["127.0.0.1:7480:7480"]
    volumes: ["quadrill:/data"]
    init: true
    restart: unless-stopped

  mosquitto:
    image: eclipse-mosquitto:2.0
    configs:
      - { source: mosquitto, target: /mosquitto/config/mosquitto.conf }
    ports: ["127.0.0.1:1883:1883"]
    volumes: ["mosquitto:/mosquitto/data"]

  kafka:
    image: apache/kafka:4.1.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # A broker tells its clients where to find it, so containers and the host each need a listener.
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://localhost:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]

  rabbitmq:
    image: rabbitmq:4.1
    # Its data is filed under the host's name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: quadrill
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:-quadrill}
    ports: ["127.0.0.1:5672:5672"]
    volumes: ["rabbitmq:/var/lib/rabbitmq"]

  oxigraph:
    profiles: [databases]
    image: oxigraph/oxigraph:0.5.13
    command: [serve, --location, /data, --bind, "0.0.0.0:7878"]
    ports: ["127.0.0.1:7878:7878"]
    volumes: ["oxigraph:/data"]

  cassandra:
    profiles: [databases]
    image: cassandra:5.0
    environment:
      MAX_HEAP_SIZE: 1G
      HEAP_NEWSIZE: 200M
    ports: ["127.0.0.1:9042:9042"]
    volumes: ["cassandra:/var/lib/cassandra"]

configs:
  mosquitto:
    content: |
      listener 1883
      allow_anonymous true
      persistence true
      persistence_location /mosquitto/data/
      autosave_interval 10
      max_queued_messages 1000000

volumes:
  quadrill:
  mosquitto:
  kafka:
  rabbitmq:
  oxigraph:
  cassandra:
