asyncapi: 3.0.0
info:
  title: Winnow over Kafka
  version: '1'
  description: |
    Events are CloudEvents 1.0 in JSON. Winnow publishes them in structured mode. It takes
    binary mode too: a record with a `ce_specversion` header has its attributes in `ce_` headers,
    and its data as the value. Types that do not start with `winnow.` are ignored.
  license: {name: Apache-2.0}
defaultContentType: application/cloudevents+json

servers:
  kafka: {host: 'localhost:9092', protocol: kafka, description: Set by --brokers.}

channels:
  events:
    address: winnow.events
    description: Set by --topic. Any key works; keyed by project, a project's events keep their order.
    messages:
      winnow.test.upserted: {$ref: '#/components/messages/winnow.test.upserted'}
      winnow.test.deleted: {$ref: '#/components/messages/winnow.test.deleted'}
      winnow.requirement.upserted: {$ref: '#/components/messages/winnow.requirement.upserted'}
      winnow.requirement.deleted: {$ref: '#/components/messages/winnow.requirement.deleted'}
      winnow.result.recorded: {$ref: '#/components/messages/winnow.result.recorded'}
      winnow.change.recorded: {$ref: '#/components/messages/winnow.change.recorded'}
      winnow.import.started: {$ref: '#/components/messages/winnow.import.started'}
      winnow.import.finished: {$ref: '#/components/messages/winnow.import.finished'}
      winnow.project.configured: {$ref: '#/components/messages/winnow.project.configured'}
      winnow.project.deleted: {$ref: '#/components/messages/winnow.project.deleted'}
      winnow.release.requested: {$ref: '#/components/messages/winnow.release.requested'}
      winnow.release.cancelled: {$ref: '#/components/messages/winnow.release.cancelled'}
      winnow.release.approved: {$ref: '#/components/messages/winnow.release.approved'}
      winnow.release.withdrawn: {$ref: '#/components/messages/winnow.release.withdrawn'}
      winnow.test.waived: {$ref: '#/components/messages/winnow.test.waived'}
      winnow.finding.dismissed: {$ref: '#/components/messages/winnow.finding.dismissed'}
  recommendations:
    address: winnow.recommendations
    description: Set by --out-topic. Keyed by project.
    messages:
      winnow.suite.recommended: {$ref: '#/components/messages/winnow.suite.recommended'}
      winnow.suite.failed: {$ref: '#/components/messages/winnow.suite.failed'}
      winnow.draft.updated: {$ref: '#/components/messages/winnow.draft.updated'}
  deadLetters:
    address: winnow.dead-letters
    description: Set by --dead-letter-topic.
    messages:
      winnow.event.rejected: {$ref: '#/components/messages/winnow.event.rejected'}

operations:
  takeEvents:
    action: receive
    channel: {$ref: '#/channels/events'}
  publishAnswers:
    action: send
    description: At least once. An event that is published again has the same id.
    channel: {$ref: '#/channels/recommendations'}
  publishDeadLetters:
    action: send
    channel: {$ref: '#/channels/deadLetters'}

components:
  messages:
    winnow.test.upserted:
      summary: A test was created or edited.
      payload: {$ref: 'events/winnow.test.upserted.json'}
    winnow.test.deleted:
      summary: A test was deleted.
      payload: {$ref: 'events/winnow.test.deleted.json'}
    winnow.requirement.upserted:
      summary: A requirement was created or edited.
      payload: {$ref: 'events/winnow.requirement.upserted.json'}
    winnow.requirement.deleted:
      summary: A requirement was deleted.
      payload: {$ref: 'events/winnow.requirement.deleted.json'}
    winnow.result.recorded:
      summary: A test was run.
      payload: {$ref: 'events/winnow.result.recorded.json'}
    winnow.change.recorded:
      summary: The product was changed.
      payload: {$ref: 'events/winnow.change.recorded.json'}
    winnow.import.started:
      summary: An import begins, and drafts and releases wait for it.
      payload: {$ref: 'events/winnow.import.started.json'}
    winnow.import.finished:
      summary: An import is complete.
      payload: {$ref: 'events/winnow.import.finished.json'}
    winnow.project.configured:
      summary: A project's defaults were set.
      payload: {$ref: 'events/winnow.project.configured.json'}
    winnow.project.deleted:
      summary: A project is deleted, with all that was logged before.
      payload: {$ref: 'events/winnow.project.deleted.json'}
    winnow.release.requested:
      summary: A release needs a recommendation.
      payload: {$ref: 'events/winnow.release.requested.json'}
    winnow.release.cancelled:
      summary: A release no longer needs a recommendation.
      payload: {$ref: 'events/winnow.release.cancelled.json'}
    winnow.release.approved:
      summary: A recommendation was signed.
      payload: {$ref: 'events/winnow.release.approved.json'}
    winnow.release.withdrawn:
      summary: A release was asked for by mistake.
      payload: {$ref: 'events/winnow.release.withdrawn.json'}
    winnow.test.waived:
      summary: A known failure was accepted.
      payload: {$ref: 'events/winnow.test.waived.json'}
    winnow.finding.dismissed:
      summary: A finding of the review was dismissed.
      payload: {$ref: 'events/winnow.finding.dismissed.json'}
    winnow.suite.recommended:
      summary: The answer to a release request.
      payload: {$ref: 'events/winnow.suite.recommended.json'}
    winnow.suite.failed:
      summary: A release request has no recommendation.
      payload: {$ref: 'events/winnow.suite.failed.json'}
    winnow.draft.updated:
      summary: The draft selects other tests.
      payload: {$ref: 'events/winnow.draft.updated.json'}
    winnow.event.rejected:
      summary: A record became a dead letter.
      payload: {$ref: 'events/winnow.event.rejected.json'}
