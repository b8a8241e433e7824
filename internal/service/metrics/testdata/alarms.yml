# For promtool test rules. The network "well" must never alarm, nor hide another's trouble.
rule_files: [../../../../packaging/prometheus/forecastd.rules.yml]
tests:
  - name: one network dies, and another loses a worker
    interval: 1m
    input_series:
      - {series: 'forecastd_network_info{job="f", instance="a", network="well"}', values: 1x40}
      - {series: 'forecastd_partitions_owned{job="f", instance="a"}', values: 32x40}
      - {series: 'forecastd_ready{job="f", instance="a"}', values: 1x40}
      - {series: 'forecastd_backlog_messages{job="f", instance="a"}', values: 0x5 9 0x34}
      - {series: 'forecastd_rejections_total{job="f", instance="a", result="published"}', values: 3x40}
      - {series: 'forecastd_notifications_total{job="f", instance="a", receiver="chat", result="sent"}', values: 0+1x40}
      - {series: 'forecastd_network_info{job="f", instance="b", network="dead"}', values: 1x10 stale}
      - {series: 'forecastd_partitions_owned{job="f", instance="b"}', values: 32x10 stale}
      - {series: 'forecastd_network_info{job="f", instance="c", network="ill"}', values: 1x40}
      - {series: 'forecastd_partitions_owned{job="f", instance="c"}', values: 16x40}
      - {series: 'forecastd_ready{job="f", instance="c"}', values: 1x10 0x30}
      - {series: 'forecastd_backlog_messages{job="f", instance="c"}', values: 0x10 5x30}
      - {series: 'forecastd_rejections_total{job="f", instance="c", result="published"}', values: 0x10 1x30}
      - {series: 'forecastd_notifications_total{job="f", instance="c", receiver="chat", result="failed"}', values: 0x10 1x30}
      - {series: 'forecastd_network_info{job="f", instance="d", network="ill"}', values: 1x10 stale}
      - {series: 'forecastd_partitions_owned{job="f", instance="d"}', values: 16x10 stale}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 10m, exp_samples: []}
      - expr: count by (alertname, network) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ForecastdDown", network="dead"}', value: 1}
          - {labels: '{alertname="ForecastdNotReady", network="ill"}', value: 1}
          - {labels: '{alertname="ForecastdSitesUnserved", network="ill"}', value: 1}
          - {labels: '{alertname="ForecastdBacklog", network="ill"}', value: 1}
          - {labels: '{alertname="ForecastdRejections", network="ill"}', value: 1}
          - {labels: '{alertname="ForecastdNotificationsFailing", network="ill"}', value: 1}
  - name: a problem alarms once it has stood for an hour, however many workers list it
    interval: 1m
    input_series:
      - {series: 'forecastd_network_info{job="f", instance="a", network="traps"}', values: 1x120}
      - {series: 'forecastd_network_info{job="f", instance="b", network="traps"}', values: 1x120}
      - {series: 'forecastd_problems{job="f", instance="a", kind="unknown-field"}', values: 2x90 0x30}
      - {series: 'forecastd_problems{job="f", instance="b", kind="unknown-field"}', values: 2x90 0x30}
      - {series: 'forecastd_problems{job="f", instance="a", kind="similar-site"}', values: 1x30 0x90}
    alert_rule_test:
      - {alertname: ForecastdProblems, eval_time: 50m, exp_alerts: []}
      - alertname: ForecastdProblems
        eval_time: 70m
        exp_alerts:
          - exp_labels: {network: traps, kind: unknown-field, severity: warning}
            exp_annotations:
              summary: traps has likely mistakes of the kind unknown-field (2). The page and `forecastd status` say how to mend them.
      - {alertname: ForecastdProblems, eval_time: 100m, exp_alerts: []}
  - name: the daemon never answered
    interval: 1m
    input_series:
      - {series: 'up{job="f", instance="a"}', values: 0x20}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="ForecastdNeverSeen"}', value: 1}
