package mapping

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/schema"
)

// Set is several mappings. The first that makes something of a record reads it.
type Set []*Mapping

// Map returns a record's events, all or none. A CloudEvent that no mapping accepts has none, and any other such record is an error.
// With the error of a mapping comes one event that has only its project.
func (set Set) Map(record *event.Record) ([]event.Checked, error) {
	ctx, cancel := context.WithTimeout(context.Background(), mostTime)
	defer cancel()
	value, unreadable := readJSON(record.Value, record.ContentType())
	if unreadable != nil {
		value = types.WrapErr(unreadable)
	}
	var refusals []string
	for _, m := range set {
		a := m.start(ctx, record, value)
		accepted, problem := a.holds(a.Accepts)
		switch {
		case unreadable != nil && (accepted || problem != nil):
			return nil, unreadable
		case !accepted:
			refusals = append(refusals, a.refusal(problem))
		default:
			if events, err := a.run(); err != nil || len(events) > 0 {
				return events, err
			}
		}
	}
	if e, _ := record.Decode(); len(refusals) < len(set) || e.Foreign() && e.SpecVersion != "" {
		return nil, nil
	}
	return nil, cmp.Or(unreadable, fmt.Errorf("it is no event of Winnow's, and no mapping accepts it: %s", strings.Join(refusals, "; ")))
}

// application is the work of applying one mapping to one record.
type application struct {
	*Mapping
	scope
	record *event.Record
	events []event.Checked
	bytes  int
}

func (m *Mapping) start(ctx context.Context, record *event.Record, value any) *application {
	a := &application{Mapping: m, record: record}
	a.ctx = ctx
	a.variables = map[string]any{"topic": record.Topic, "key": readKey(record.Key), "value": value, "headers": record.Headers}
	for _, named := range m.Let {
		a.variables[named.name] = func() ref.Val {
			value, err := a.eval(named.expression)
			if err != nil {
				return types.WrapErr(err)
			}
			return value
		}
	}
	return a
}

func (a *application) refusal(problem error) string {
	if problem != nil {
		return fmt.Sprintf("%s: %v", a.path, problem)
	}
	return fmt.Sprintf("%s: line %d is false", a.path, a.Accepts.line)
}

func (a *application) run() ([]event.Checked, error) {
	if err := a.applyRules(); err != nil {
		return []event.Checked{{Subject: event.Subject{Project: a.Project}}}, fmt.Errorf("%s: %w", a.path, err)
	}
	return a.events, nil
}

func (a *application) applyRules() error {
	for i := range a.Rules {
		applies, err := a.holds(a.Rules[i].When)
		if err != nil {
			return err
		}
		if applies {
			return a.apply(&a.Rules[i])
		}
	}
	return errors.New("no rule is for the record")
}

func (a *application) apply(r *rule) error {
	if r.Fail != nil {
		cause, err := a.value(r.Fail)
		return cmp.Or(err, fmt.Errorf("line %d: %.500s", r.Fail.line, fmt.Sprint(cause)))
	}
	if len(*r.Events) == 0 {
		return nil
	}
	identity, err := a.identity(cmp.Or(r.ID, a.ID))
	if err != nil {
		return err
	}
	for i := range *r.Events {
		if err := a.fill(&(*r.Events)[i], identity); err != nil {
			return err
		}
	}
	at := slices.IndexFunc(a.events, func(e event.Checked) bool { return !slices.Contains(combinable, e.Type) })
	if at >= 0 && len(a.events) > 1 {
		return fmt.Errorf("%s must be the only event of its record, since what it sees goes by its place in the topic", a.events[at].Type)
	}
	return nil
}

// combinable are the types of event that can share a place in the log.
var combinable = []string{
	schema.TestUpserted, schema.TestDeleted, schema.RequirementUpserted, schema.RequirementDeleted,
	schema.ResultRecorded, schema.ChangeRecorded, schema.ProjectConfigured,
}

// identity is what the ids of the record's events start with. Those are stored, so this must not change.
func (a *application) identity(id *expression) (string, error) {
	r := a.record
	parts, err := a.value(id)
	switch {
	case err != nil:
		return "", err
	case id == nil:
		parts = []any{r.Topic, r.Offset, r.Time.UnixMilli(), r.Key, r.Value}
	case parts == nil || parts == "":
		return "", fmt.Errorf("line %d: the id is empty", id.line)
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(event.JSON(parts))), nil
}

func (a *application) fill(t *template, identity string) error {
	if t.ForEach == nil {
		return a.add(t, identity)
	}
	value, err := a.value(t.ForEach)
	if err != nil {
		return err
	}
	items, ok := value.([]any)
	if !ok && value != nil {
		return fmt.Errorf("line %d: for_each must be a list", t.ForEach.line)
	}
	for _, item := range items {
		a.variables[itemVariable] = item
		if err := a.add(t, identity); err != nil {
			return err
		}
	}
	return nil
}

func (a *application) add(t *template, identity string) error {
	wanted, err := a.holds(t.When)
	if err != nil || !wanted {
		return err
	}
	e := schema.Event{SpecVersion: "1.0", ID: fmt.Sprintf("%s-%d", identity, len(a.events)), Source: a.Source, Type: t.Type}
	if e.Data, err = a.data(t); err != nil {
		return err
	}
	if e.Time, err = a.timeOf(t); err != nil {
		return err
	}
	a.bytes += len(e.Data)
	if len(a.events) == mostEvents || a.bytes > mostBytes {
		return fmt.Errorf("the record gives more than the limit of %d events, or of %d bytes", mostEvents, mostBytes)
	}
	checked, err := event.Decode(event.JSON(e), nil)
	if err != nil {
		return fmt.Errorf("%s: %w", t.Type, err)
	}
	a.events = append(a.events, checked)
	return nil
}

func (a *application) data(t *template) ([]byte, error) {
	data := map[string]any{"project": a.Project}
	for _, field := range t.Data {
		value, err := a.value(field.expression)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", field.name, err)
		}
		if value != nil {
			data[field.name] = value
		}
	}
	return event.JSON(data), nil
}

// timeOf is by default the record's, so that a dead letter which is retried later beats no newer edit.
func (a *application) timeOf(t *template) (string, error) {
	value, err := a.value(t.Time)
	switch {
	case err != nil:
		return "", err
	case value != nil:
		return fmt.Sprint(value), nil
	case a.record.Time.UnixMilli() <= 0:
		return "", nil
	}
	return a.record.Time.UTC().Format(time.RFC3339Nano), nil
}
