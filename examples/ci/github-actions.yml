# Copy this to .github/workflows/conformance.yml. It expects a conform.yaml that names your spec and
# implementation, and a baseline in known-failures.yaml. Set CONFORM_GIT below.
name: Conformance

on: [push, pull_request]

permissions:
  contents: read

env:
  # The Git URL that conform is installed from. It is written here, because a pull request from a
  # fork cannot count on the repository's variables or secrets.
  CONFORM_GIT: https://example.com/conform.git

jobs:
  # These jobs are the gate: each is red when one of its cases is not as the baseline says.
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    env:
      SHARD: ${{ matrix.shard }}
      SHARDS: ${{ strategy.job-total }}
    steps:
      - uses: actions/checkout@v5
      - run: cargo install --locked --git "$CONFORM_GIT" spec-conform
      # Build your implementation here.
      - name: Run this shard
        run: >-
          conform --baseline known-failures.yaml --shard "$SHARD/$SHARDS"
          --report "json=shards/$SHARD.json" --report github=-
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shards/

  # This job publishes, red run or green. It fails when a shard's report is missing.
  report:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - run: cargo install --locked --git "$CONFORM_GIT" spec-conform
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: shards/
          merge-multiple: true
      - name: Merge the shards
        run: |
          conform report shards/*.json --report-dir conformance
          cat conformance/summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        with:
          name: conformance
          path: conformance/
