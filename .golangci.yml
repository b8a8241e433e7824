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
    # Imports point down this list: cmd, internal, online, alerts, models, ingest, config.
    depguard:
      rules:
        pure:
          files: ["${base-path}/models/**", "${base-path}/online/**", "${base-path}/alerts/**", "${base-path}/internal/base/linalg/**", "!$test"]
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
        library:
          files: ["${base-path}/models/**", "${base-path}/online/**", "${base-path}/alerts/**", "${base-path}/ingest/**", "${base-path}/config/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/internal/service/access, desc: &down imports point down}
            - {pkg: github.com/forecastd/forecastd/internal/study/analysis, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/study/backtest, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/broker, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/daemon, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/metrics, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/natsd, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/notify, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/study/report, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/store, desc: *down}
            - {pkg: github.com/forecastd/forecastd/internal/service/web, desc: *down}
        below-daemon:
          files: ["${base-path}/internal/**", "!${base-path}/internal/service/daemon/**", "!${base-path}/internal/demo/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/internal/service/daemon, desc: *down}
        below-online:
          files: ["${base-path}/alerts/**", "${base-path}/models/**", "${base-path}/ingest/**", "${base-path}/config/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/online, desc: *down}
        below-alerts:
          files: ["${base-path}/models/**", "${base-path}/ingest/**", "${base-path}/config/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/alerts, desc: *down}
        below-models:
          files: ["${base-path}/ingest/**", "${base-path}/config/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/models, desc: *down}
        below-ingest:
          files: ["${base-path}/config/**", "!$test"]
          deny:
            - {pkg: github.com/forecastd/forecastd/ingest, desc: *down}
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
        path-except: ^(models|online|alerts|internal/base/linalg)/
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
