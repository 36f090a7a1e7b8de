# .gitlab-ci.yml, in a repository that has hw266 as its submodule `hw266`, and a plan.
variables:
  GIT_SUBMODULE_STRATEGY: normal
default:
  image: rust:bookworm
  before_script:
    - cargo install --locked --path hw266/cli

shard:
  parallel: 4
  script:
    - apt-get update && apt-get install -y verilator zlib1g-dev
    - hw266 regress plan.toml --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" -o "shards/$CI_NODE_INDEX"
  artifacts: { when: always, paths: [shards] }

verdict:
  needs: [shard]
  when: always
  script:
    - hw266 regress --merge shards/* -o results
  artifacts: { when: always, paths: [results], reports: { junit: results/junit.xml } }
