name: Pulumi

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

jobs:
  test:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - uses: pulumi/actions@v6 # With no command, it only installs the CLI.
      - run: npm ci
      - run: npm test

  engine:
    needs: test
    # The nightly run has no test before it. A fork's code never gets the engine's password.
    if: >-
      !cancelled() && needs.test.result != 'failure' &&
      (github.event_name != 'pull_request' || github.event.pull_request.head.repo.full_name == github.repository)
    runs-on: self-hosted # A runner that reaches the engine.
    # One update at a time, and none is cut short.
    concurrency:
      group: prod-${{ github.event_name }}-${{ github.ref }}
      cancel-in-progress: false
    defaults:
      run:
        shell: bash
    env:
      OVIRT_URL: ${{ vars.OVIRT_URL }}
      OVIRT_USERNAME: ${{ vars.OVIRT_USERNAME }}
      OVIRT_PASSWORD: ${{ secrets.OVIRT_PASSWORD }}
      OVIRT_CAFILE: engine-ca.pem
      PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: pulumi/actions@v6
      - run: npm ci
      - name: Preview
        if: github.event_name == 'pull_request'
        run: pulumi preview --stack prod --refresh --run-program --diff
      - name: Apply
        if: github.event_name == 'push'
        run: pulumi up --stack prod --refresh --run-program --yes
      - name: Drift
        if: github.event_name == 'schedule'
        run: npx pulumi-ovirt drift --stack prod --format markdown | tee -a "$GITHUB_STEP_SUMMARY"
