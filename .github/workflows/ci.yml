name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: '17 2 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  gate:
    if: github.event_name == 'push' || github.event_name == 'pull_request'
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
        with:
          # The upgrade tests build the releases from their commits.
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: '24'
          cache: npm
      - name: Take npm 12, which refuses git URLs and install scripts by default
        run: npm install --global npm@12
      - run: .ci/run

  whole-matrix:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        node: ['20.19', '22', '24', '25', '26']
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Take npm 12
        if: matrix.node == '24' || matrix.node == '26'
        run: npm install --global npm@12
      - run: .ci/install
      - run: npm run test:all

  real-stores:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: '24'
          cache: npm
      - name: Create an order through the image, so that the stores are not empty
        run: |
          docker compose --profile service up --build --detach --wait
          curl --fail-with-body -X POST -H 'Authorization: Bearer ordertrail-dev-secret' http://127.0.0.1:3000/orders
      - name: Copy EventStoreDB from its image, for the tests that need a server of their own
        run: |
          docker compose cp eventstore:/opt/eventstore "$RUNNER_TEMP/eventstore"
          echo "TEST_EVENTSTORE_BIN=$RUNNER_TEMP/eventstore/EventStore.ClusterNode" >> "$GITHUB_ENV"
      - run: npm run test:integration
      - name: Run the suite again on the same stores
        if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
        run: npm run test:integration
      - name: Check that the order is unharmed
        run: docker compose --profile service exec -T ordertrail node dist/main.js verify
      - if: failure()
        run: docker compose --profile postgres --profile service logs --tail 200
