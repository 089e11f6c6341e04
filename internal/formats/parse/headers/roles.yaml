# What a header can mean. The first role whose words match counts, and where only
# one column can have a field, that of the earliest role does.
- {name: depends-on, field: depends-on, weak: true}
- {name: ignore, field: ignore, weak: true}
- {name: requirement-name, field: ignore, weak: true}
- {name: row-type, field: row-type}
- {name: step-number, field: step-number}

- {name: test-id, field: id}
- {name: id, field: id}
- {name: title, field: title}
- {name: name, field: title, weak: true}
# An id or a title, by its values.
- {name: test, field: title}
- {name: summary, field: title}
- {name: number, field: id, weak: true}

- {name: description, field: description, weak: true}
- {name: scenario, field: description}
- {name: objective, field: description, weak: true}
- {name: precondition, field: precondition}
- {name: postcondition, field: postcondition}
- {name: expected, field: expected}
# What is expected or a verdict, by its values.
- {name: result, field: expected, weak: true}
- {name: test-data, field: data}
- {name: data, field: data, weak: true}
- {name: requirement-id, field: requirements}
- {name: requirements, field: requirements}
- {name: steps, field: steps}

- {name: seconds, field: seconds}
- {name: duration, field: seconds, weak: true}
- {name: time, field: seconds, weak: true}
- {name: priority, field: priority, weak: true}
- {name: safety, field: priority, weak: true}
- {name: labels, field: labels, weak: true}
- {name: folder, field: section, weak: true}
- {name: section, field: section, weak: true}
- {name: suite, field: section, weak: true}
- {name: status, field: status, weak: true}
- {name: state, field: state, weak: true}
# A no in the first of these retires a test, and so does a yes in the second.
- {name: active, field: state, weak: true}
- {name: retired, field: state, weak: true}
- {name: defects, field: defects}
- {name: release, field: release, weak: true}
- {name: location, field: location, weak: true}
- {name: some-title, field: title}

# In a table of results these beat the others.
- {name: run-date, field: date, results: true}
- {name: date, field: date, results: true}
- {name: start-date, field: date, results: true}
- {name: run, field: run, results: true}
- {name: configuration, field: configuration, results: true}
- {name: attempt, field: attempt, results: true}
- {name: class, field: section, results: true}
- {name: note, field: note, results: true}
