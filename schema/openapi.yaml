openapi: 3.1.0
info:
  title: Winnow over HTTP
  version: '1'
  description: Send changes to a test suite as events, and read the smaller suite that Winnow recommends.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: http://127.0.0.1:8080
security:
  - token: []
  - {} # a service on loopback may run with no token

paths:
  /v1/events:
    post:
      operationId: postEvents
      summary: Send one event or a batch
      description: |
        A refused batch is refused whole. With a `ce-specversion` header, the attributes are in
        `ce-` headers and the body is the event's data. Types that do not start with `winnow.` are ignored.
      requestBody:
        required: true
        content:
          application/cloudevents+json: {schema: {$ref: '#/components/schemas/Event'}}
          application/cloudevents-batch+json: {schema: {$ref: '#/components/schemas/Batch'}}
          application/json:
            schema:
              anyOf:
                - $ref: '#/components/schemas/Event'
                - $ref: '#/components/schemas/Batch'
                - {type: object, description: The data of an event in binary mode.}
      responses:
        '202':
          description: All of the events are durable.
          content: {application/json: {schema: {$ref: '#/components/schemas/Accepted'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects:
    get:
      operationId: listProjects
      summary: List the projects that the token reaches
      responses:
        '200':
          description: Their names.
          content: {application/json: {schema: {$ref: '#/components/schemas/Projects'}}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}:
    get:
      operationId: getProject
      summary: Size up a project
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: Its counts.
          content: {application/json: {schema: {$ref: '#/components/schemas/Counts'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/tests:
    get:
      operationId: listTests
      summary: List a project's live tests
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: Their ids, in order.
          content: {application/json: {schema: {$ref: '#/components/schemas/Tests'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/tests/{id}:
    get:
      operationId: getTest
      summary: Get a test, with its recent results and the recent releases that kept it
      description: It sees every event that was accepted before.
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: id, in: path, required: true, schema: {type: string}}
      responses:
        '200':
          description: The test.
          content: {application/json: {schema: {$ref: '#/components/schemas/TestWithPast'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/inventory:
    get:
      operationId: getInventory
      summary: Outline a project's tests and requirements, to weigh an import against
      description: It sees every event that was accepted before. An unknown project has an empty one.
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: The outline.
          content: {application/json: {schema: {$ref: '#/components/schemas/Inventory'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/sources/{source}:
    get:
      operationId: getSent
      summary: Say what the imports of one source have brought
      description: An import is a source's if that source started it with an event whose id is the import's name and "-0".
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: source, in: path, required: true, schema: {type: string}, description: The source of the events.}
      responses:
        '200':
          description: What they brought, which may be nothing.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sent'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/repeats:
    post:
      operationId: findRepeats
      summary: Say which of some results the project has already
      description: It sees every event that was accepted before. It stores nothing, so a read-only token may call it.
      parameters:
        - $ref: '#/components/parameters/project'
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: array, maxItems: 10000, items: {$ref: 'events/winnow.result.recorded.json'}}
      responses:
        '200':
          description: An answer for each event, in order.
          content: {application/json: {schema: {$ref: '#/components/schemas/Repeats'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/defaults:
    get:
      operationId: getDefaults
      summary: Get a project's defaults
      description: It sees every event that was accepted before.
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: Its configuration, which has only its name if it was never configured.
          content: {application/json: {schema: {$ref: 'types.json#/$defs/Configuration'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/models:
    get:
      operationId: getModels
      summary: List the models that follow a project
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: Those that it maintains, and its draft's if that is not the default.
          content: {application/json: {schema: {$ref: '#/components/schemas/Models'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/models/{embedder}/vectors:
    get:
      operationId: getWordVectors
      summary: Export a model's word vectors, as they stand
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: embedder, in: path, required: true, schema: {type: string}}
      responses:
        '200':
          description: A word and its values on each line.
          content: {text/plain: {schema: {type: string}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409':
          description: The embedder trains no word vectors, or has not been trained yet.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/vocabulary:
    get:
      operationId: getVocabulary
      summary: List the words of a project's tests, commonest first
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: page, in: query, schema: {type: integer, minimum: 1, default: 1}}
        - {name: limit, in: query, description: Words in a page., schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
        - {name: prefix, in: query, description: 'Only the words that start so, in the same letter case.', schema: {type: string}}
      responses:
        '200':
          description: One page.
          content: {application/json: {schema: {$ref: '#/components/schemas/Vocabulary'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/limits:
    get:
      operationId: getLimits
      summary: Ask how much a project takes, before sending
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: The limits. The project need not exist.
          content: {application/json: {schema: {$ref: '#/components/schemas/Limits'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/imports/{import}:
    get:
      operationId: getImport
      summary: Ask whether an import took effect
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: import, in: path, required: true, schema: {type: string}}
      responses:
        '200':
          description: It has arrived whole. Both lists are empty if all of it took effect.
          content: {application/json: {schema: {$ref: '#/components/schemas/ImportEffect'}}}
        '202':
          description: It has not arrived whole, or not at all. Ask again.
          content: {application/json: {schema: {$ref: '#/components/schemas/Pending'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/draft:
    get:
      operationId: getDraft
      summary: Get the standing recommendation
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/format'
        - $ref: '#/components/parameters/explain'
      responses:
        '200': {$ref: '#/components/responses/Recommendation'}
        '202':
          description: It is being worked on. Ask again.
          content: {application/json: {schema: {$ref: '#/components/schemas/Pending'}}}
        '422':
          description: It failed.
          content: {application/json: {schema: {$ref: 'types.json#/$defs/Failure'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/releases:
    get:
      operationId: listReleases
      summary: List a project's release requests
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: Latest first. An unknown project has none.
          content: {application/json: {schema: {$ref: '#/components/schemas/Releases'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/releases/{release}:
    get:
      operationId: getRelease
      summary: Get a release's answer
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/release'
        - $ref: '#/components/parameters/request'
        - $ref: '#/components/parameters/format'
        - $ref: '#/components/parameters/explain'
      responses:
        '200': {$ref: '#/components/responses/Recommendation'}
        '202':
          description: It is being worked on. Ask again.
          content: {application/json: {schema: {$ref: '#/components/schemas/Pending'}}}
        '422':
          description: It failed.
          content: {application/json: {schema: {$ref: 'types.json#/$defs/Failure'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/releases/{release}/compare:
    get:
      operationId: compareReleases
      summary: Compare a release with another
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/release'
        - $ref: '#/components/parameters/request'
        - $ref: '#/components/parameters/with'
        - {name: with_request, in: query, schema: {type: string}, description: One request of the other release.}
      responses:
        '200':
          description: How this release differs from the other.
          content: {application/json: {schema: {$ref: '#/components/schemas/Comparison'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/releases/{release}/verify:
    get:
      operationId: verifyRelease
      summary: Recompute a release from the log, and compare
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/release'
        - $ref: '#/components/parameters/request'
      responses:
        '200':
          description: The verdict, whichever it is.
          content: {application/json: {schema: {$ref: '#/components/schemas/Verdict'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/releases/{release}/progress:
    get:
      operationId: getProgress
      summary: Say how far the testing of a release is
      description: It sees every event that was accepted before, and waits up to a minute for an answer that is being made.
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/release'
        - {name: format, in: query, schema: {type: string, enum: [table, json, html, xlsx], default: json}}
      responses:
        '200':
          description: The progress of the answer that stands, in the format asked for.
          content:
            application/json: {schema: {$ref: 'types.json#/$defs/Progress'}}
            text/plain: {schema: {type: string}}
            text/html: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/words:
    get:
      operationId: getWords
      summary: List the words that a diff may keep on its way to the project
      description: It sees every event that was accepted before. An unknown project has none.
      parameters:
        - $ref: '#/components/parameters/project'
      responses:
        '200':
          description: The words of the tests, in lower case and with identifiers split.
          content: {application/json: {schema: {$ref: '#/components/schemas/Words'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/review:
    get:
      operationId: getReview
      summary: List what could go from the suite for good, and what it lacks
      description: It sees every event that was accepted before.
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: format, in: query, schema: {type: string, enum: [table, json, html, xlsx], default: json}}
      responses:
        '200':
          description: The review, in the format asked for.
          content:
            application/json: {schema: {$ref: 'types.json#/$defs/Review'}}
            text/plain: {schema: {type: string}}
            text/html: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/suite:
    post:
      operationId: getSuite
      summary: Get the tests that a request would start from
      description: It passes over the request's own tests. It stores nothing, so a read-only token may call it.
      parameters:
        - $ref: '#/components/parameters/project'
      requestBody:
        description: With no body, the Content-Type must still be JSON.
        content: {application/json: {schema: {$ref: 'types.json#/$defs/Preview'}}}
      responses:
        '200':
          description: The tests. An unknown project has none.
          content: {application/json: {schema: {$ref: '#/components/schemas/Suite'}}}
        '409':
          description: An import is arriving.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '422':
          description: A request would fail.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/preview:
    post:
      operationId: preview
      summary: Get the recommendation that a request would get now
      description: It sees every event that was accepted before. It stores and publishes nothing, so a read-only token may call it.
      parameters:
        - $ref: '#/components/parameters/project'
        - $ref: '#/components/parameters/format'
        - $ref: '#/components/parameters/explain'
      requestBody:
        description: With no body, the Content-Type must still be JSON.
        content: {application/json: {schema: {$ref: 'types.json#/$defs/Preview'}}}
      responses:
        '200': {$ref: '#/components/responses/Recommendation'}
        '409':
          description: An import is arriving.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '422':
          description: A request would fail.
          content: {application/json: {schema: {$ref: 'types.json#/$defs/Failure'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/match:
    post:
      operationId: match
      summary: Find the tests that some results would be of
      description: It sees every event that was accepted before. It stores nothing, so a read-only token may call it.
      parameters:
        - $ref: '#/components/parameters/project'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                results:
                  type: array
                  maxItems: 10000
                  description: The fields are those of a result's event.
                  items:
                    type: object
                    required: [test]
                    properties:
                      test: {type: string}
                      class: {type: string}
                      location: {type: string}
                      ids: {type: array, items: {type: string}}
      responses:
        '200':
          description: A match for each result, in order. It has no tests if there are none, and then has candidates if the name is ambiguous.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Matches'}
        '409':
          description: An import is arriving.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/projects/{project}/replay:
    get:
      operationId: replay
      summary: Answer the project's past releases anew, and count the faults caught
      description: It may take minutes. An instance runs one at a time.
      parameters:
        - $ref: '#/components/parameters/project'
        - {name: last, in: query, schema: {type: integer, minimum: 0}, description: How many of the latest releases to take. The default is all.}
      responses:
        '200':
          description: What it found.
          content: {application/json: {schema: {$ref: '#/components/schemas/Replay'}}}
        '409':
          description: A request is waiting for an import.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '422':
          description: The project has no release, or the replay cannot be finished.
          content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/dead-letters:
    get:
      operationId: listDeadLetters
      summary: List the dead letters that the token reaches
      parameters:
        - $ref: '#/components/parameters/after'
      responses:
        '200':
          description: Up to 100, oldest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeadLetters'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/dead-letters/{id}/retry:
    post:
      operationId: retryDeadLetter
      summary: Send a dead letter again, and remove it
      parameters:
        - $ref: '#/components/parameters/letter'
      requestBody:
        description: A corrected event to send in its place. With no body, the Content-Type must still be JSON.
        content: {application/json: {schema: {$ref: '#/components/schemas/Event'}}}
      responses:
        '202':
          description: The event is durable.
          content: {application/json: {schema: {$ref: '#/components/schemas/Accepted'}}}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongType'}
        '429': {$ref: '#/components/responses/Busy'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /v1/status:
    get:
      operationId: getStatus
      summary: See the work that waits in all projects
      responses:
        '200':
          description: The status.
          content: {application/json: {schema: {$ref: '#/components/schemas/Status'}}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /healthz:
    get:
      operationId: getHealth
      summary: Ask whether the process is alive
      security: []
      responses:
        '200':
          description: It is.
          content: {application/json: {schema: {$ref: '#/components/schemas/OK'}}}
        '403': {$ref: '#/components/responses/Forbidden'}
  /readyz:
    get:
      operationId: getReadiness
      summary: Ask whether the service can work
      security: []
      responses:
        '200':
          description: It can.
          content: {application/json: {schema: {$ref: '#/components/schemas/OK'}}}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Get metrics for Prometheus
      responses:
        '200':
          description: The metrics.
          content: {text/plain: {schema: {type: string}}}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer}

  parameters:
    project: {name: project, in: path, required: true, schema: {type: string}}
    release: {name: release, in: path, required: true, schema: {type: string}}
    letter: {name: id, in: path, required: true, schema: {type: integer}}
    request: {name: request, in: query, schema: {type: string}, description: 'The id of the event that asked. The default is the approved answer, or else the latest.'}
    with: {name: with, in: query, required: true, schema: {type: string}, description: The release to compare with.}
    after: {name: after, in: query, schema: {type: integer}, description: The `next` of the page before.}
    explain: {name: explain, in: query, schema: {type: boolean}, description: 'Adds `kept`, `dropped`, `gaps` and `curve`.'}
    format: {name: format, in: query, schema: {type: string, enum: [table, json, ids, csv, xlsx, html, cucumber, behave, robot], default: json}}

  responses:
    Recommendation:
      description: The recommendation, in the format asked for. A list for a runner that would be empty is a 422.
      headers:
        Winnow-Warning:
          required: false
          description: Names the selected tests that a list for a runner lacks. It is percent-encoded.
          schema: {type: string}
      content:
        application/json: {schema: {$ref: 'types.json#/$defs/Recommendation'}}
        text/plain: {schema: {type: string}}
        text/csv: {schema: {type: string}}
        text/html: {schema: {type: string}}
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
    BadRequest:
      description: An event, a name or a parameter is malformed. The error names it.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Unauthorized:
      description: The token is missing or unknown.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Forbidden:
      description: The token does not allow this, or the request comes from another site.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NotFound:
      description: There is no such project, release or dead letter.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Conflict:
      description: A release has failed or still waits, so it has no recommendation.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    TooLarge:
      description: A limit on size or nesting is passed.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    WrongType:
      description: The Content-Type is not JSON.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Busy:
      description: Too much work is queued or under way.
      headers: {Retry-After: {schema: {type: integer}, description: Seconds to wait.}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Unavailable:
      description: The database or the broker does not answer, or the service is not ready.
      headers: {Retry-After: {schema: {type: integer}, description: Seconds to wait.}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}

  schemas:
    Models:
      type: object
      required: [models]
      properties:
        models:
          type: array
          items:
            type: object
            required: [embedder, generation, words, texts, stale, maintained]
            properties:
              embedder: {type: string}
              generation: {type: integer, description: It rises whenever the model's texts change. It is 0 until it has learnt any.}
              words: {type: integer, description: The distinct words of its texts.}
              texts: {type: integer, description: 'The tests, requirements and changes that it holds.'}
              stale: {type: boolean, description: 'There are edits that it has not seen, or it has an error.'}
              maintained: {type: boolean, description: False of one that is there only since the draft uses it.}
              checked: {type: string, format: date-time, description: When it last followed the log.}
              error: {type: string, description: Why that failed.}
    Vocabulary:
      type: object
      required: [words, total]
      properties:
        words:
          type: array
          items:
            type: object
            required: [word, count]
            properties:
              word: {type: string}
              count: {type: integer, description: The tests that have it.}
        total: {type: integer, description: The words of all pages.}
        next: {type: string, description: 'The path of the next page, if there is one.'}
    Matches:
      type: object
      required: [matches]
      properties:
        matches:
          type: array
          items:
            type: object
            properties:
              tests: {type: array, items: {type: string}}
              candidates: {type: array, items: {type: string}}
    Event:
      oneOf:
        - $ref: 'events/winnow.test.upserted.json'
        - $ref: 'events/winnow.test.deleted.json'
        - $ref: 'events/winnow.requirement.upserted.json'
        - $ref: 'events/winnow.requirement.deleted.json'
        - $ref: 'events/winnow.result.recorded.json'
        - $ref: 'events/winnow.change.recorded.json'
        - $ref: 'events/winnow.import.started.json'
        - $ref: 'events/winnow.import.finished.json'
        - $ref: 'events/winnow.project.configured.json'
        - $ref: 'events/winnow.project.deleted.json'
        - $ref: 'events/winnow.release.requested.json'
        - $ref: 'events/winnow.release.cancelled.json'
        - $ref: 'events/winnow.release.approved.json'
        - $ref: 'events/winnow.release.withdrawn.json'
        - $ref: 'events/winnow.test.waived.json'
        - $ref: 'events/winnow.finding.dismissed.json'
    Batch: {type: array, maxItems: 10000, items: {$ref: '#/components/schemas/Event'}}
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}
    OK:
      type: object
      required: [status]
      properties:
        status: {type: string, enum: [ok]}
        warning: {type: string, description: 'What needs an operator, though the service can work.'}
    Accepted:
      type: object
      required: [accepted]
      properties:
        accepted: {type: integer, description: Repeated and ignored events count too.}
    Pending:
      type: object
      required: [status, waiting_for]
      properties:
        status: {type: string, enum: [pending]}
        waiting_for: {type: string, description: The import or partition that it waits for. It may be empty.}
    Projects:
      type: object
      required: [projects]
      properties:
        projects: {type: array, items: {type: string}}
    Tests:
      type: object
      required: [tests]
      properties:
        tests: {type: array, items: {type: string}}
    Words:
      type: object
      required: [words]
      properties:
        words: {type: array, items: {type: string}}
    Suite:
      type: object
      required: [tests]
      properties:
        tests: {type: array, items: {$ref: 'types.json#/$defs/TestFields'}}
    TestWithPast:
      type: object
      allOf: [{$ref: 'types.json#/$defs/Test'}]
      required: [results, releases]
      properties:
        former_ids: {type: array, items: {type: string}, description: Those that it had before it was renamed or moved.}
        releases: {type: array, items: {type: string}, description: 'Those of the last 20 that selected or carried it, latest first.'}
        results:
          type: array
          description: Its recent ones, latest first.
          items:
            type: object
            required: [status, time]
            properties:
              status: {type: string, enum: [passed, failed, blocked, skipped]}
              time: {type: string, format: date-time}
              release: {type: string}
              seconds: {type: number}
              defects: {type: array, items: {type: string}}
              configuration: {type: string}
              note: {type: string}
    Inventory:
      type: object
      required: [tests, requirements]
      properties:
        tests:
          type: array
          description: The live ones.
          items:
            type: object
            required: [id]
            properties:
              id: {type: string}
              requirements: {type: array, items: {type: string}}
              steps_digest: {type: string, description: It is left out for a test with no steps.}
        requirements:
          type: array
          description: Those that an event has upserted or deleted.
          items:
            type: object
            required: [id, event_time]
            properties:
              id: {type: string}
              deleted: {type: boolean}
              event_time: {type: integer, description: 'That of the event which decides it, in microseconds since 1970.'}
              from_files: {type: boolean, description: Nothing but winnow send and uploads has ever upserted it.}
    Sent:
      type: object
      required: [tests]
      properties:
        since: {type: string, format: date-time, description: When its first import was logged.}
        tests: {type: array, items: {type: string}, description: Those that it has upserted and not deleted since.}
    Repeats:
      type: object
      required: [results]
      properties:
        results:
          type: array
          items:
            type: object
            required: [repeat]
            properties:
              repeat: {type: boolean, description: Sending it would add nothing.}
              status: {type: string, description: 'That of the result which is logged under its id, unless retention has dropped it.'}
    Limits:
      type: object
      required: [event_bytes, project_bytes]
      properties:
        event_bytes: {type: integer, description: 'The largest event, in JSON.'}
        project_bytes: {type: integer, description: The most data that one answer may be made from.}
    ImportEffect:
      type: object
      description: The changes that lost to an earlier one of a higher version or a later time.
      required: [lost_tests, lost_requirements]
      properties:
        lost_tests: {type: array, items: {type: string}}
        lost_requirements: {type: array, items: {type: string}}
        failed: {type: boolean, description: The import was closed before all of it had been sent.}
    Counts:
      type: object
      required: [tests, requirements, vocabulary, behind]
      properties:
        tests: {type: integer}
        requirements: {type: integer}
        vocabulary: {type: integer, description: Distinct words.}
        behind: {type: integer, description: Logged changes that these counts do not reflect yet.}
    Releases:
      type: object
      required: [releases]
      properties:
        releases: {type: array, items: {$ref: '#/components/schemas/ReleaseSummary'}}
    ReleaseSummary:
      type: object
      required: [release, request, state, requested]
      properties:
        release: {type: string}
        request: {$ref: 'types.json#/$defs/Request'}
        state: {type: string, enum: [accepted, pending, answered, failed]}
        requested: {type: string, format: date-time}
        stands: {type: boolean, description: 'Its recommendation counts for the release: it was approved last, or else is the latest.'}
        approval: {$ref: 'types.json#/$defs/Signature'}
        withdrawn: {$ref: 'types.json#/$defs/Signature'}
        line: {type: string, description: 'The first release of its line, unless that is the main one.'}
        chain: {type: string, description: The first candidate that it continues.}
    Comparison:
      type: object
      required: [from, to, same, added, removed]
      properties:
        from: {type: string}
        to: {type: string}
        same: {type: integer, description: Tests that both select.}
        added: {type: array, items: {$ref: '#/components/schemas/Change'}}
        removed: {type: array, items: {$ref: '#/components/schemas/Change'}}
        edits: {type: array, items: {$ref: '#/components/schemas/Change'}, description: 'Tests that are new, edited or deleted, whether they run or not.'}
    Change:
      type: object
      required: [id, title, why]
      properties:
        id: {type: string}
        title: {type: string}
        why: {type: string}
        swapped_with: {type: string, description: "The near equal that it has changed places with, if nothing happened to either."}
    Verdict:
      type: object
      required: [verified, stored, recomputed, selected, differences]
      properties:
        verified: {type: boolean}
        stored: {$ref: 'types.json#/$defs/Audit'}
        recomputed:
          description: That of the answer computed again, or false if only its inputs could be checked.
          oneOf: [{$ref: 'types.json#/$defs/Audit'}, {type: boolean, enum: [false]}]
        not_recomputed: {type: string, description: Why only its inputs could be checked.}
        selected: {type: integer}
        differences: {type: array, items: {type: string}}
    Replay:
      type: object
      description: Shares are from 0 to 1.
      required: [begins, expired, faults, caught, expected, proof, curve, releases, missed, warnings]
      properties:
        project: {type: string}
        begins: {type: string, description: The first release that was replayed.}
        expired: {type: integer, description: Requests that retention has deleted.}
        faults: {type: integer}
        caught: {type: integer, description: At each release's own budget.}
        expected: {type: number, description: The share that the answers' risk expected.}
        proof: {type: boolean, description: The figures are from releases that ran the whole suite.}
        curve: {type: array, items: {$ref: '#/components/schemas/ReplayPoint'}}
        releases: {type: array, items: {$ref: '#/components/schemas/ReplayedRelease'}}
        missed: {type: array, items: {$ref: '#/components/schemas/MissedFault'}}
        warnings: {type: array, items: {type: string}}
    ReplayPoint:
      type: object
      description: The share of faults that each strategy catches at one budget.
      required: [budget, kept, winnow, rtm, random]
      properties:
        budget: {type: number}
        kept: {type: number, description: Above the budget where the rules need more.}
        winnow: {type: number}
        rtm: {type: number}
        random: {type: number}
    ReplayedRelease:
      type: object
      description: One with no fault is not answered, so it has no budget.
      required: [release, total, ran, partial, faults, caught]
      properties:
        release: {type: string}
        total: {type: integer}
        budget: {type: string}
        selected: {type: integer}
        ran: {type: integer, description: Tests that passed or failed.}
        partial: {type: boolean, description: Too few ran to show what a selection misses.}
        faults: {type: integer}
        caught: {type: integer}
        expected: {type: number}
    MissedFault:
      type: object
      required: [release, tests]
      properties:
        release: {type: string}
        defect: {type: string}
        tests: {type: array, items: {type: string}}
        rank: {type: integer, description: The best place in line of those tests. Absent if rules exclude them all.}
    DeadLetters:
      type: object
      required: [dead_letters]
      properties:
        dead_letters: {type: array, items: {$ref: 'types.json#/$defs/DeadLetter'}}
        next: {type: integer, description: Present if there are more.}
    Status:
      type: object
      required: [changes, releases, outbox, dead_letters, outbox_seconds, partitions, rebuilding]
      properties:
        changes: {type: integer, description: Logged and not yet applied.}
        releases: {type: integer, description: Not yet answered.}
        outbox: {type: integer, description: Messages not yet published.}
        dead_letters: {type: integer}
        outbox_seconds: {type: number, description: The age of the oldest of those messages.}
        set_aside: {type: array, items: {$ref: '#/components/schemas/Refusal'}, description: Those of them that the broker refused.}
        partitions: {type: array, items: {$ref: '#/components/schemas/Partition'}}
        rebuilding: {type: boolean}
    Refusal:
      type: object
      required: [cause, messages]
      properties:
        cause: {type: string}
        messages: {type: integer}
    Partition:
      type: object
      required: [topic, partition, next, lag]
      properties:
        topic: {type: string}
        partition: {type: integer}
        next: {type: integer}
        lag: {type: integer}
