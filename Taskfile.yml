# Without Task installed: go tool -modfile=.tools/task.mod task
version: "3"

tasks:
  default:
    silent: true
    cmd: "{{shellQuote .TASK_EXE}} --list"

  run:
    desc: Build and serve (task run -- --listen 127.0.0.1:9000)
    cmd: scripts/run {{.CLI_ARGS}}

  build:
    desc: Build bin/cubby
    cmd: scripts/build

  release:
    desc: Build a tarball and a .deb into dist
    cmd: scripts/release

  test:
    desc: Run the tests (task test -- ./internal/hosting/database -run Scratch)
    cmd: scripts/test {{.CLI_ARGS}}

  bench:
    desc: Run the benchmarks (task bench -- Create)
    cmd: scripts/bench {{.CLI_ARGS}}

  generate:
    desc: Regenerate Go code from the templ views
    cmd: go tool templ generate

  fmt:
    desc: Format Go and templ sources
    cmds:
      - go tool templ fmt views
      - task: generate
      - gofmt -w .

  lint:
    desc: Run golangci-lint
    cmd: scripts/lint {{.CLI_ARGS}}

  ci:
    desc: Run every check that a change must pass
    cmd: .ci/run

  clean:
    desc: Remove build output
    cmd: rm -rf bin dist
