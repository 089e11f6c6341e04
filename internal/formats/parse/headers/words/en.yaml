# English, and the names that tools give their columns.
#
# A word is a regular expression for a header's or a cell's letters, in lower case. Spaces and
# accents do not count. <name> stands for one of the file's parts. ../roles.yaml lists the columns.
parts:
  test: 'test case|test|case|tc'
  id: 'id|key|no|nr|num|number|code|identifier|ref'
  unit: '(in)?(s|secs?|seconds?|ms|m|mins?|minutes?|h|hrs?|hours?|hhmm(ss)?|mmss)?'
  need: 'requirements?|reqs?|user stor(y|ies)|stor(y|ies)'
  form: '([dmyhs]{6,}|utc)?'
columns:
  depends-on: ['depends on (tests?)?(ids?)?']
  ignore:
    - .*actual.*
    - '.*(attachments?|screenshots?)'
    - coverage pages
    - steps type
    - steps shared step id
    - 'steps? count'
    - steps status
    - '<need>(status|type)'
    - test set id
    - '(test)? scenario id'
    - 'suite (parent)? id'
    - traceability issues
  requirement-name: ['<need>(titles?|names?|summary)']
  row-type: [work item type, issue type, suite without cases]
  step-number: ['(test)? steps? <id>', 'step (index|order|position)']
  test-id: [issue key, '<test> <id> s?', '<id> <test>']
  id: [id, key, vid, uid, issue id, external id, work item id, identifier]
  title: [title, '<test> (title|name)']
  name: [name]
  test: ['test cases?', 'tests?', case, tc]
  summary: ['<test>? summary']
  number: ['', 'no', nr, num, number, s no, sr no, sl no, serial no]
  description: ['<test>? (description|desc|details)']
  scenario: ['(test)? scenarios? (name|title|description)?']
  objective: ['(test)? (objective|purpose|mission|goals?)', '<need> (description|text)', text]
  precondition: ['.*(precondition|prerequisite).*', preconds, setup, given]
  postcondition: [.*postcondition.*, teardown, cleanup]
  expected: [.*expect.*, 'steps results?', then, acceptance criteria, pass criteria, verification]
  result: ['results?', outcome]
  test-data: ['.*(test|steps?|input) data (required|requirements?|used)?', steps additional info, '(test)? inputs? (values?)?', 'param(eter)?s?']
  data: [data]
  requirement-id:
    - '(linked|related|covered|covers)? <need> (ids?|keys?|no|nr|number|refs?)'
    - '.*(backlog|requirement|story)(id|key)s?'
  requirements:
    - '(linked|related|covered|covers|traceability|traced)? <need> (links?|covered|traceability|(being)? tested|under test)?'
    - 'references?'
    - refs
    - steps references
    - 'coverage (issues)?'
    - covers
    - 'links?'
    - link tests
    - 'outward issue link tests?'
    - '(linked|external) issues'
    - 'issue links?'
    - 'jira (id|key|ticket|issue)?s?'
    - traceability
    - traces to
    - verifies
  steps:
    - '.*steps? (name|description|details|actions?|to\pL+|separated|text|content)?'
    - '.*(action|procedure|instruction)s?'
    - when
    - '(gherkin|unstructured|cucumber|generic|bdd) (test)? (definition|scenario)?'
    - '(test)? script (plain text|bdd)?'
  seconds: [seconds, secs]
  duration:
    - '(original|time)? estimate[ds]? (execution|exec)? (time|duration)? <unit>'
    - '(test|execution|exec|run|est)? (duration|elapsed|effort) <unit>'
    - '(execution|run|est) time <unit>'
    - minutes
    - hours
  time: ['time <unit>']
  priority: ['<test>? (priority|prio|importance)']
  safety: ['<need> (priority|prio)', '(asil|sil|dal) (level|rating|class)?', 'safety (level|class)', criticality]
  labels: ['labels?', 'tags?', 'keywords?']
  folder: [section hierarchy, 'folder (path)?', 'test repo(sitory)? (path|folder)?']
  section: [section, 'module (name)?', feature]
  suite: ['(test)? suite (name)?', 'area (path)?', 'components?', category]
  status: ['(test|execution|run|result)? status', test result, verdict, '(status)? pass fail']
  state: ['<test>? state', '(test)? case status', '(lifecycle|workflow|design) (state|status)?']
  active: ['(is)? (active|enabled)']
  retired: ['(is)? (deprecated|obsolete|retired|archived|deleted|disabled)']
  defects: ['(jira|linked|related|associated)? (defect|bug|fault)s? (ids?|keys?|no|numbers?|refs?|links?|tickets?)?']
  release: [release, build, '(fix)? version', milestone]
  location: [location]
  some-title: [title.+, .+title]
  run-date:
    - '(last|latest)? (executed|tested|run|ran|finished|completed|ended) (on|at|date|datetime) <form>'
    - '(test|execution|exec|result|run|end|finish|stop) (date|datetime|timestamp) <form>'
    - '(last)? (executed|finished|completed)'
    - last run
  date: ['(date|datetime|date and time|timestamp|when|day) <form>']
  start-date: ['start(ed)? (on|at|date|time)? <form>']
  run: ['(test)? (run|cycle) (id|name|key|no|number)?', 'test execution (key)?']
  configuration:
    - '(test)? (configuration|config|platform|environment|env|browser|device|variant|target|hardware|bench)s? (name)?'
    - os
    - operating system
    - ecu
    - example
    - dataset
  attempt: ['attempt (no|number)?', try, retry, retries, 'reruns?']
  class: ['class (name)?']
  note: ['notes?', 'comments?', 'remarks?']
values:
  passed: ['pass(ed)?', ok, 'success(ful)?', succeeded, p, flaky]
  failed: ['fail(ed|ure)?', 'error(ed)?', broken, ko, nok, not ok, not passed, f]
  blocked: ['block(ed)?', aborted]
  skipped:
    - 'skip(ped)?'
    - untested
    - 'not (run|executed|tested|applicable)'
    - retest
    - todo
    - pending
    - ignored
    - in progress
    - executing
    - na
    - idle
    - waived
    - disabled
    - unexecuted
    - no run
    - wip
    - running
    - paused
    - inconclusive
    - deferred
    - on hold
    - 'cancell?ed'
    - 'not (yet)? (started|run|executed|tested)'
    - out of scope
  qualifier: ['auto(mation|mated)?', 'manual(ly)?', 'tests?', tested, 're(test|run)(ed)?', qa, uat, ci, execution, 'on', all, step, steps]
  doubt: [not, never, 'partial(ly)?', partly, almost, nearly, 'conditional(ly)?', except, only, previously, earlier, expected, should, maybe, fails, failing, failures]
  retired:
    - deprecated
    - 'obsoleted?'
    - retired
    - archived
    - inactive
    - disabled
    - removed
    - deleted
    - outdated
    - superseded
    - withdrawn
    - discontinued
  uncovered: ['not (yet)? covered', uncovered, 'no (test (case)?s?|coverage)', missing, gap, 'to be (written|defined)']
  'yes': ['yes', 'y', 'true', x]
  'no': ['no', 'n', 'false']
  defect-id: [bug, def, defect]
  test-family: ['(tc|test).*', '.*(tc|test)', t, ts, ct, cp, uat, sit]
  aside:
    - '.*(equivalence|partition|decision table|boundary value analysis|input class).*'
    - '(product|project|test)? risks? (register|analysis|assessment|matrix|list|and mitigations?)?'
    - '(instructions?|how to.*|read me|legend|guidelines?|glossary|template|examples?|sample)'
    - '(bug|defect)s? (list|log|reports?|tracker)?'
  requirements-sheet: ['.*(requirements?|reqs|backlog|user stories) (list)?', stories]
units:
  0.001: [ms, millis, milliseconds]
  1: [s, sec, secs, second, seconds]
  60: [m, min, mins, minute, minutes]
  3600: [h, hr, hrs, hour, hours]
  # A day and a week are working ones, as in TestRail and Jira.
  28800: [d, day, days]
  144000: [w, wk, wks, week, weeks]
