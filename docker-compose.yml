# Stores for development and tests. The passwords are public and EventStoreDB has no TLS, so every
# port is published on loopback only.
services:
  mssql:
    image: mcr.microsoft.com/mssql/server:2022-CU16-ubuntu-22.04
    platform: linux/amd64
    environment:
      # Starting this container accepts Microsoft's licence for the Developer edition.
      ACCEPT_EULA: 'Y'
      MSSQL_PID: Developer
      MSSQL_SA_PASSWORD: Ordertrail-dev-1
      SQLCMDPASSWORD: Ordertrail-dev-1
    ports:
      - 127.0.0.1:1433:1433
    volumes:
      - mssql:/var/opt/mssql
    healthcheck:
      # The image creates no database, so the check does, and turns read-committed snapshot on in it.
      # Healthy means that it can be queried.
      test:
        - CMD-SHELL
        - >-
          /opt/mssql-tools18/bin/sqlcmd -C -b -S localhost -U sa
          -Q "IF DB_ID('ordertrail') IS NULL CREATE DATABASE ordertrail" &&
          /opt/mssql-tools18/bin/sqlcmd -C -b -S localhost -U sa
          -Q "IF EXISTS (SELECT 1 FROM sys.databases WHERE name = 'ordertrail' AND is_read_committed_snapshot_on = 0)
          ALTER DATABASE ordertrail SET READ_COMMITTED_SNAPSHOT ON WITH ROLLBACK IMMEDIATE" &&
          /opt/mssql-tools18/bin/sqlcmd -C -b -S localhost -U sa -d ordertrail -Q "SELECT 1"
      interval: 5s
      timeout: 20s
      retries: 30
      start_period: 20s

  eventstore:
    image: eventstore/eventstore:24.10.14
    platform: linux/amd64
    environment:
      EVENTSTORE_CLUSTER_SIZE: '1'
      EVENTSTORE_INSECURE: 'true'
      EVENTSTORE_TELEMETRY_OPTOUT: 'true'
      # For those who subscribe to $ce-order. Ordertrail itself needs no projection.
      EVENTSTORE_RUN_PROJECTIONS: System
      EVENTSTORE_START_STANDARD_PROJECTIONS: 'true'
      # For the stream browser at http://127.0.0.1:2113.
      EVENTSTORE_ENABLE_ATOM_PUB_OVER_HTTP: 'true'
    ports:
      - 127.0.0.1:2113:2113
    volumes:
      - eventstore:/var/lib/eventstore
    healthcheck:
      test: [CMD, curl, --fail, --silent, 'http://localhost:2113/health/live']
      interval: 5s
      timeout: 5s
      retries: 30

  postgres:
    profiles: [postgres]
    image: postgres:16.4-bookworm
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: ordertrail
      POSTGRES_PASSWORD: Ordertrail-dev-1
      POSTGRES_DB: ordertrail
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the server that runs during the first set-up listens on its socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ordertrail]
      interval: 2s
      timeout: 5s
      retries: 30

  ordertrail:
    profiles: [service]
    build: .
    environment:
      PERSISTENCE: ${PERSISTENCE:-dual}
      DATABASE_URL: mssql://sa:Ordertrail-dev-1@mssql:1433/ordertrail?trustServerCertificate=true
      EVENT_STORE_URL: esdb://eventstore:2113?tls=false
      API_KEYS: ${API_KEYS:-dev:admin:ordertrail-dev-secret}
    ports:
      - 127.0.0.1:3000:3000
    stop_grace_period: 20s
    depends_on:
      mssql:
        condition: service_healthy
      eventstore:
        condition: service_healthy

volumes:
  mssql:
  eventstore:
  postgres:
