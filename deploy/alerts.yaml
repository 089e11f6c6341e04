# Prometheus rules. Every instance reports the same gauges, hence max.
groups:
  - name: winnow
    rules:
      - alert: WinnowDown
        expr: absent(winnow_up == 1)
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No instance is running with both its database and its broker."}
      - alert: WinnowBehind
        expr: max by (topic, partition) (min_over_time(winnow_consumer_lag[10m])) > 0 and on () sum(rate(winnow_events_total[10m])) == 0 or max by (topic, partition) (winnow_consumer_lag) > 100000
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Partition {{ $labels.partition }} of {{ $labels.topic }} is far behind, or is not being read."}
      - alert: WinnowReleaseWaiting
        expr: max(winnow_pending_releases) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Releases have waited for 15 minutes. GET of a release says what it waits for."}
      - alert: WinnowReleaseFailed
        expr: sum(increase(winnow_releases_total{state="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A release was answered with a failure."}
      - alert: WinnowOutboxStuck
        expr: max(winnow_outbox_age_seconds) > 120
        labels: {severity: critical}
        annotations: {summary: "Answers are not being published."}
      - alert: WinnowDeadLetters
        expr: max(winnow_dead_letters) > 0
        labels: {severity: warning}
        annotations: {summary: "Events were rejected, so a suite may lack edits. See `winnow dead-letters list`."}
      - alert: WinnowAnswerRefused
        expr: max(winnow_outbox_set_aside) > 0
        labels: {severity: critical}
        annotations: {summary: "Kafka refuses an answer or a notice. `winnow status` has the cause."}
