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
    - lll
    - nilerr
    - nolintlint
    - rowserrcheck
    - unconvert
    - unparam
  settings:
    depguard:
      # One rule for each folder says which other folders it may import, so a new package is checked
      # by where it stands. A longer match wins, so each allow list makes holes in the deny.
      rules:
        apiclient:
          list-mode: lax
          files: ["**/internal/apiclient/**", "!$test"]
          deny: &upwards [{ pkg: github.com/cubbydb/cubby, desc: imports point down the layout in docs/architecture.md }]
          allow:
            - github.com/cubbydb/cubby/internal/apiclient
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        app:
          list-mode: lax
          files: ["**/internal/app/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/app
            - github.com/cubbydb/cubby/internal/sharing
            - github.com/cubbydb/cubby/internal/data
            - github.com/cubbydb/cubby/internal/people
            - github.com/cubbydb/cubby/internal/supervisor
            - github.com/cubbydb/cubby/internal/hosting
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        sharing:
          list-mode: lax
          files: ["**/internal/sharing/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/sharing
            - github.com/cubbydb/cubby/internal/hosting
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        data:
          list-mode: lax
          files: ["**/internal/data/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/data
            - github.com/cubbydb/cubby/internal/hosting
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        people:
          list-mode: lax
          files: ["**/internal/people/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/people
            - github.com/cubbydb/cubby/internal/hosting
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        hosting:
          list-mode: lax
          files: ["**/internal/hosting/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/hosting
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        action:
          list-mode: lax
          files: ["**/internal/action/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/action
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        store:
          list-mode: lax
          files: ["**/internal/store/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/store
            - github.com/cubbydb/cubby/migrations
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        engine:
          list-mode: lax
          files: ["**/internal/engine/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/engine
            - github.com/cubbydb/cubby/internal/base
        supervisor:
          list-mode: lax
          files: ["**/internal/supervisor/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/supervisor
            - github.com/cubbydb/cubby/internal/base
        docdb:
          list-mode: lax
          files: ["**/internal/docdb/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/docdb
            - github.com/cubbydb/cubby/internal/base
        base:
          list-mode: lax
          files: ["**/internal/base/**", "!$test"]
          deny: *upwards
          allow:
            - github.com/cubbydb/cubby/internal/base
        views:
          list-mode: lax
          files: ["**/views/**", "!$test"]
          deny: [{ pkg: github.com/cubbydb/cubby, desc: views take plain values }]
          allow:
            - github.com/cubbydb/cubby/views
            - github.com/cubbydb/cubby/static
            - github.com/cubbydb/cubby/internal/engine$
            - github.com/cubbydb/cubby/internal/base
        web:
          files: ["**/web/**", "!$test"]
          deny:
            - { pkg: github.com/cubbydb/cubby/internal/hosting/keeper, desc: it trusts its caller; use a service }
            - { pkg: github.com/cubbydb/cubby/internal/hosting/backupstore, desc: it trusts its caller; use a service }
            - { pkg: github.com/cubbydb/cubby/internal/sharing/gateway, desc: the command wires it }
            - { pkg: github.com/cubbydb/cubby/internal/app/config, desc: the command wires it }
            - { pkg: github.com/cubbydb/cubby/internal/supervisor, desc: the command wires it }
            - { pkg: github.com/cubbydb/cubby/internal/docdb, desc: the command wires it }
        one-engine:
          files: ["**/internal/{app,people,data,hosting,action,store}/**", "**/internal/sharing/**", "**/web/**", "!**/gateway/*/*", "!$test"]
          deny:
            - { pkg: github.com/cubbydb/cubby/internal/engine/mariadb, desc: rules are the same for every engine }
            - { pkg: github.com/cubbydb/cubby/internal/engine/mongo, desc: rules are the same for every engine }
            - { pkg: github.com/cubbydb/cubby/internal/engine/postgres, desc: rules are the same for every engine }
        unplaced:
          files: ["**/internal/**", "!**/internal/{apiclient,app,sharing,data,people,hosting,action,store,engine,supervisor,docdb,base,e2e,testkit}/**"]
          deny: [{ pkg: github.com/cubbydb/cubby, desc: a new folder under internal needs a rule in .golangci.yml }]
    gocritic:
      enabled-checks: [ruleguard]
      settings:
        ruleguard:
          rules: ${base-path}/scripts/lintrules/rules.go
          failOn: all
    lll:
      line-length: 130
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
    # The views' imports are in generated code, which is otherwise passed over.
    generated: disable
    presets:
      - std-error-handling
    rules:
      - path: _templ\.go$
        linters: [errcheck, gocritic, ineffassign, lll, staticcheck, unconvert, unparam, unused]
      # A struct tag cannot be wrapped.
      - linters: [lll]
        source: 'help:"'

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
