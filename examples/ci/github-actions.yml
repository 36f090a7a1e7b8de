# .github/workflows/regress.yml, in a repository that has hw266 as its submodule `hw266`, and a plan.
name: regress
on: [push, pull_request]
jobs:
  shard:
    runs-on: ubuntu-24.04
    strategy: { fail-fast: false, matrix: { shard: [1, 2, 3, 4] } }
    steps:
      - uses: actions/checkout@v4
        with: { submodules: true }
      - run: sudo apt-get update && sudo apt-get install -y verilator zlib1g-dev
      - run: cargo install --locked --path hw266/cli
      - run: hw266 regress plan.toml --shard ${{ matrix.shard }}/4 -o results
      - uses: actions/upload-artifact@v4
        if: always()
        with: { name: "shard-${{ matrix.shard }}", path: results }
  verdict:
    needs: shard
    if: always()
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
        with: { submodules: true }
      - run: cargo install --locked --path hw266/cli
      - uses: actions/download-artifact@v4
        with: { path: shards }
      - run: hw266 regress --merge shards/* -o results
      - run: cat results/summary.md >> "$GITHUB_STEP_SUMMARY"
        if: always()
