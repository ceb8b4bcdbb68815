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
      fail-fast: false
      matrix:
        node: ['24', '26', '22', '20.19']
    steps:
      - uses: actions/checkout@v4
        with:
          # The upgrade tests build the releases from their commits.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Take npm 12, which refuses git URLs and install scripts by default
        if: matrix.node == '24' || matrix.node == '26'
        run: npm install --global npm@12
      - run: .ci/run

  real-stores:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: '24'
          cache: npm
      - run: npm run test:integration
      - name: Create an order through the image
        run: |
          docker compose --profile service up --build --detach --wait
          curl --fail-with-body -X POST -H 'Authorization: Bearer ordertrail-dev-secret' http://127.0.0.1:3000/orders
      - if: failure()
        run: docker compose --profile postgres --profile service logs --tail 200
