version: "2"

run:
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - nilerr
    - nolintlint
    - rowserrcheck
    - unconvert
    - unparam
  settings:
    depguard:
      rules:
        basics:
          list-mode: lax
          files: ["**/internal/{id,fault,secret,dburl,mongowire,sqltext,jsonrow}/*.go", "!$test"]
          deny: [{ pkg: github.com/cubbydb/cubby, desc: imports point down the table in docs/architecture.md }]
          allow:
            - github.com/cubbydb/cubby/internal/id
            - github.com/cubbydb/cubby/internal/fault
        edges:
          list-mode: lax
          files: ["**/internal/{store,engine,dumpfile,local}/**", "!$test"]
          deny: [{ pkg: github.com/cubbydb/cubby, desc: imports point down the table in docs/architecture.md }]
          allow:
            - github.com/cubbydb/cubby/internal/id
            - github.com/cubbydb/cubby/internal/fault
            - github.com/cubbydb/cubby/internal/secret
            - github.com/cubbydb/cubby/internal/dburl
            - github.com/cubbydb/cubby/internal/mongowire
            - github.com/cubbydb/cubby/internal/sqltext
            - github.com/cubbydb/cubby/internal/jsonrow
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/dumpfile
            - github.com/cubbydb/cubby/internal/local
            - github.com/cubbydb/cubby/migrations
        rules:
          files:
            - "**/internal/{account,apikey,audit,backup,billing,caller,console,database,drift,fleet,grant,metrics,operation,project,querylog,quota,registry,service,storage}/*.go"
            - "!$test"
          deny:
            - { pkg: github.com/cubbydb/cubby/web, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/views, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/internal/gateway, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/internal/config, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/internal/engine/mariadb, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/internal/engine/mongo, desc: rules know no surface }
            - { pkg: github.com/cubbydb/cubby/internal/engine/postgres, desc: rules know no surface }
        surfaces:
          files:
            - "**/web/**"
            - "**/views/**"
            - "**/internal/gateway/**"
            - "!$test"
          deny:
            - { pkg: github.com/cubbydb/cubby/internal/config, desc: surfaces are wired by cmd }
            - { pkg: github.com/cubbydb/cubby/internal/local, desc: surfaces are wired by cmd }
        views-and-gateway:
          files:
            - "**/views/**"
            - "**/internal/gateway/**"
            - "!$test"
          deny:
            - { pkg: github.com/cubbydb/cubby/web, desc: neither knows HTTP }
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # The defaults, less ST1005: errors are shown to people, and some begin with a product's name.
      checks: [all, -ST1000, -ST1003, -ST1005, -ST1016, -ST1020, -ST1021, -ST1022]
    errcheck:
      exclude-functions:
        # Deferred, a rollback fails whenever the commit has succeeded.
        - (github.com/jackc/pgx/v5.Tx).Rollback
        - (*database/sql.Tx).Rollback
  exclusions:
    presets:
      - std-error-handling

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
