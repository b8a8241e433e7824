# Alarms for forecastd. List this file under rule_files in prometheus.yml.
#
# Each alarm has the label network, which it takes from forecastd_network_info.
# A dead daemon reports nothing, so the first rule goes by what it last reported.
groups:
  - name: forecastd
    rules:
      - alert: ForecastdDown
        # A network that is closed for good stops alarming after 30 days.
        expr: |
          group by (network) (last_over_time(forecastd_network_info[30d]))
          unless group by (network) (forecastd_network_info)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No worker of {{ $labels.network }} answers, so there are no forecasts or warnings.

      - alert: ForecastdNeverSeen
        expr: absent_over_time(forecastd_network_info[30d])
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No forecastd has been scraped. Check the target and its password.

      - alert: ForecastdNotReady
        expr: forecastd_ready * on (job, instance) group_left (network) forecastd_network_info == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A worker of {{ $labels.network }} cannot work. `forecastd status` says why.

      - alert: ForecastdSitesUnserved
        expr: sum by (network) (forecastd_partitions_owned * on (job, instance) group_left (network) forecastd_network_info) < 32
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Some sites of {{ $labels.network }} have no worker.

      - alert: ForecastdBacklog
        expr: sum by (network) (forecastd_backlog_messages * on (job, instance) group_left (network) forecastd_network_info) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Counts of {{ $labels.network }} have been waiting for 15 minutes.

      - alert: ForecastdRejections
        expr: sum by (network) (increase(forecastd_rejections_total[1h]) * on (job, instance) group_left (network) forecastd_network_info) > 0
        labels: {severity: warning}
        annotations:
          summary: Counts of {{ $labels.network }} were rejected. The page lists them.

      - alert: ForecastdProblems
        # Every worker counts the whole network's.
        expr: max by (network, kind) (forecastd_problems * on (job, instance) group_left (network) forecastd_network_info) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }} has likely mistakes of the kind {{ $labels.kind }} ({{ $value }}). The page and `forecastd status` say how to mend them."

      - alert: ForecastdNotificationsFailing
        expr: |
          sum by (network, receiver) (
            increase(forecastd_notifications_total{result!="sent"}[1h]) * on (job, instance) group_left (network) forecastd_network_info
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: Alerts of {{ $labels.network }} did not reach {{ $labels.receiver }}. The log says why.
