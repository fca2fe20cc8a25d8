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
    steps:
      - uses: actions/checkout@v4
      - run: cargo install --locked --path .
      - name: Restore the last run
        uses: actions/cache/restore@v4
        with:
          path: baseline
          key: caext-baseline-${{ github.run_id }}
          restore-keys: caext-baseline-
      - name: Run the sets, and then a campaign
        run: |
          status=0
          for mode in run fuzz; do
            baseline=$([ ! -d "baseline/$mode" ] || echo "--baseline baseline/$mode")
            caext "$mode" --config examples/nightly.toml --out "tonight/$mode" $baseline || status=$?
            cat "tonight/$mode/summary.md" >> "$GITHUB_STEP_SUMMARY"
          done
          rm -rf baseline && cp -r tonight baseline
          exit "$status"
      - name: Keep this run as the next baseline
        if: ${{ !cancelled() }}
        uses: actions/cache/save@v4
        with:
          path: baseline
          key: caext-baseline-${{ github.run_id }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: tonight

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
