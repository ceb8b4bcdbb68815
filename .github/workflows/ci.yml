name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      matrix:
        node: ['20.19', '22']
    steps:
      - uses: actions/checkout@v4
        with:
          # The upgrade tests build the releases from their commits.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: .ci/run

  real-stores:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: '22'
          cache: npm
      - run: npm run test:integration
      - name: Create an order through the image
        run: |
          docker compose --profile service up --build --detach --wait
          curl --fail-with-body -X POST -H 'Authorization: Bearer ordertrail-dev-secret' http://127.0.0.1:3000/orders
      - if: failure()
        run: docker compose --profile postgres --profile service logs --tail 200
