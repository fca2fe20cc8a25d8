name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  solvers:
    runs-on: ubuntu-latest
    timeout-minutes: 300
    env:
      # It holds the installed releases, and the copies of your own earlier builds.
      CAEXT_CACHE: ${{ github.workspace }}/caext-cache
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked --path .
      - name: Restore the ledger and the earlier solvers
        uses: actions/cache/restore@v4
        with:
          path: |
            ledger
            caext-cache
          key: caext-ledger-${{ github.run_id }}
          restore-keys: caext-ledger-
      - name: Run the sets, and then a campaign
        run: |
          status=0
          for mode in run fuzz; do
            caext "$mode" --config examples/nightly.toml --ledger ledger --out "tonight/$mode" || status=$?
            cat "tonight/$mode/summary.md" >> "$GITHUB_STEP_SUMMARY"
          done
          exit "$status"
      - name: Keep both for the next night
        if: ${{ !cancelled() }}
        uses: actions/cache/save@v4
        with:
          path: |
            ledger
            caext-cache
          key: caext-ledger-${{ github.run_id }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: tonight

  long-tests:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: cargo test --release --workspace
        env:
          CAEXT_FULL_TESTS: 1

  fuzz-the-reference:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked cargo-fuzz --version 0.13.2
      - run: for target in $(cargo fuzz list); do fuzz/run "$target" -max_total_time=600; done
      - if: ${{ failure() }}
        uses: actions/upload-artifact@v4
        with:
          name: crashes
          path: fuzz/artifacts
