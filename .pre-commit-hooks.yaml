# A commit that moves or deletes a target leaves importers stale that are not staged. So both hooks
# run even with no file to pass (always_run), and take every frozen file as well (--refresh), which
# one process should do (require_serial). Without `stages` they would also run on checkout.
- id: foofreeze
  name: foofreeze
  description: Rewrite FooFinder imports, and keep the generated loads current
  entry: foofreeze --force-exclude --refresh
  language: rust
  types_or: [python, jupyter]
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
- id: foofreeze-check
  name: foofreeze --check
  description: Fail if a FooFinder import is not frozen, or a generated load is stale
  entry: foofreeze --check --force-exclude --refresh
  language: rust
  types_or: [python, jupyter]
  always_run: true
  require_serial: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
