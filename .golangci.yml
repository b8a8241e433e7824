version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exptostd
    - forbidigo
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - gomoddirectives
    - intrange
    - makezero
    - mirror
    - misspell
    - modernize
    - nilerr
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - predeclared
    - reassign
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
    - zerologlint

  settings:
    # Imports point down the table of packages in docs/architecture.md. Each rule
    # denies the whole project, and then allows what stands below.
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["${base-path}/internal/base/**", "!$test"]
          deny: &project
            - {pkg: github.com/forecastd/forecastd, desc: imports point down the table in docs/architecture.md}
          allow:
            - github.com/forecastd/forecastd/internal/base
        config:
          list-mode: lax
          files:
            - "${base-path}/config/**"
            - "${base-path}/schemas/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/internal/base
        ingest:
          list-mode: lax
          files:
            - "${base-path}/ingest/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
        # The ledger stands lower than the rest of its wing, because online.Observations sums with it.
        ledger:
          list-mode: lax
          files:
            - "${base-path}/internal/network/ledger/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
        models:
          list-mode: lax
          files:
            - "${base-path}/models/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/models
        alerts:
          list-mode: lax
          files:
            - "${base-path}/alerts/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/models
        model:
          list-mode: lax
          files:
            - "${base-path}/internal/model/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/internal/model
            - github.com/forecastd/forecastd/models
        online:
          list-mode: lax
          files:
            - "${base-path}/online/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/internal/model
            - github.com/forecastd/forecastd/internal/network/ledger
            - github.com/forecastd/forecastd/models
        network:
          list-mode: lax
          files:
            - "${base-path}/internal/network/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/internal/model
            - github.com/forecastd/forecastd/internal/network
            - github.com/forecastd/forecastd/models
            - github.com/forecastd/forecastd/online
        study:
          list-mode: lax
          files:
            - "${base-path}/internal/study/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/internal/model
            - github.com/forecastd/forecastd/internal/network
            - github.com/forecastd/forecastd/internal/study
            - github.com/forecastd/forecastd/models
            - github.com/forecastd/forecastd/online
        service:
          list-mode: lax
          files:
            - "${base-path}/internal/service/**"
            - "!$test"
          deny: *project
          allow:
            - github.com/forecastd/forecastd/alerts
            - github.com/forecastd/forecastd/config
            - github.com/forecastd/forecastd/ingest
            - github.com/forecastd/forecastd/internal/base
            - github.com/forecastd/forecastd/internal/model
            - github.com/forecastd/forecastd/internal/network
            - github.com/forecastd/forecastd/internal/service
            - github.com/forecastd/forecastd/models
            - github.com/forecastd/forecastd/online
            - github.com/forecastd/forecastd/schemas
        service-parts:
          files:
            - "${base-path}/internal/service/backup/**"
            - "${base-path}/internal/service/broker/**"
            - "${base-path}/internal/service/natsd/**"
            - "${base-path}/internal/service/notify/**"
            - "${base-path}/internal/service/store/**"
            - "${base-path}/internal/service/web/**"
            - "${base-path}/internal/service/access/**"
            - "${base-path}/internal/service/logging/**"
            - "${base-path}/internal/service/metrics/**"
            - "!$test"
          deny:
            - {pkg: github.com/forecastd/forecastd/internal/service/daemon, desc: &apart only the daemon and its clients join the parts of the service}
            - {pkg: github.com/forecastd/forecastd/internal/service/backup$, desc: *apart}
            - {pkg: github.com/forecastd/forecastd/internal/service/broker$, desc: *apart}
            - {pkg: github.com/forecastd/forecastd/internal/service/natsd$, desc: *apart}
            - {pkg: github.com/forecastd/forecastd/internal/service/notify$, desc: *apart}
            - {pkg: github.com/forecastd/forecastd/internal/service/store$, desc: *apart}
            - {pkg: github.com/forecastd/forecastd/internal/service/web$, desc: *apart}
        cmd:
          files: ["${base-path}/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/internal/testkit, desc: the rigs are for tests}
        pure:
          files:
            - "${base-path}/alerts/**"
            - "${base-path}/internal/base/leastsq/**"
            - "${base-path}/internal/base/linalg/**"
            - "${base-path}/internal/model/**"
            - "${base-path}/internal/network/**"
            - "${base-path}/models/**"
            - "${base-path}/online/**"
            - "!${base-path}/internal/network/input/**"
            - "!$test"
          deny:
            - {pkg: github.com/nats-io, desc: the fold knows nothing of NATS}
            - {pkg: go.etcd.io/bbolt, desc: the fold knows nothing of storage}
            - {pkg: github.com/rs/zerolog, desc: the fold does not log}
            - {pkg: github.com/prometheus, desc: the fold keeps no metrics}
            - {pkg: log, desc: the fold does not log}
            - {pkg: os, desc: the fold knows nothing of files or the environment}
            - {pkg: io/fs, desc: the fold knows nothing of files}
            - {pkg: net, desc: the fold knows nothing of the network}
            - {pkg: crypto/rand, desc: the fold is repeatable}
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTicker|NewTimer)$
          msg: the fold is handed the time
        - pattern: ^rand\.(N|Int|Int32|Int32N|Int64|Int64N|IntN|Uint32|Uint64|Float32|Float64|NormFloat64|ExpFloat64|Perm|Shuffle)$
          msg: the fold is handed a seeded source
        - pattern: ^time\.Local$
          msg: time is read in the network's zone, never the machine's
        - pattern: ^(fmt\.Print(f|ln)?|print|println)$
          msg: write to the command's own output
    gocognit:
      min-complexity: 30
    gocritic:
      # Matrices keep the capital letters of their formulas.
      disabled-checks: [captLocal]
    nolintlint:
      require-explanation: true
      require-specific: true

  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        text: the fold is handed
        path-except: ^(models|online|alerts|internal/(base/leastsq|base/linalg|model|network))/
      - linters: [forbidigo]
        path: _test\.go$

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/forecastd/forecastd]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
