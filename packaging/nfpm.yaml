# The Debian package. `make package` stages the files and sets the variables.
name: forecastd
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: ${MAINTAINER}
description: |-
  forecasts and early warnings for insect and pest trap networks
  A daemon that takes trap counts over NATS, MQTT or HTTP and publishes
  forecasts with intervals, and alerts.
recommends: [ca-certificates]
umask: 0o022
contents:
  - {src: dist/stage/forecastd, dst: /usr/bin/forecastd, file_info: {mode: 0o755}}
  - {src: systemd/forecastd.service, dst: /lib/systemd/system/forecastd.service}
  - {src: systemd/forecastd@.service, dst: /lib/systemd/system/forecastd@.service}
  - {src: systemd/forecastd.toml, dst: /etc/forecastd/forecastd.toml, type: config|noreplace, file_info: {mode: 0o644}}
  - {src: dist/stage/completion.bash, dst: /usr/share/bash-completion/completions/forecastd}
  - {src: dist/stage/completion.zsh, dst: /usr/share/zsh/vendor-completions/_forecastd}
  - {src: dist/stage/completion.fish, dst: /usr/share/fish/vendor_completions.d/forecastd.fish}
  - {src: packaging/prometheus/forecastd.rules.yml, dst: /usr/share/forecastd/forecastd.rules.yml}
  - {src: packaging/lintian-overrides, dst: /usr/share/lintian/overrides/forecastd}
  - {src: packaging/copyright, dst: /usr/share/doc/forecastd/copyright}
  - {src: dist/stage/NOTICES.txt, dst: /usr/share/doc/forecastd/NOTICES.txt}
  - {src: dist/stage/changelog.gz, dst: /usr/share/doc/forecastd/changelog.gz}
  - {src: CONTRIBUTING.md, dst: /usr/share/doc/forecastd/CONTRIBUTING.md}
  - {src: README.md, dst: /usr/share/doc/forecastd/README.md}
  - {src: docs, dst: /usr/share/doc/forecastd/docs, type: tree}
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
