// Package mapping turns other systems' records into Winnow's events, by a file of rules whose expressions are CEL.
// docs/mappings.md has the file's format.
package mapping

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"cel.dev/cel-go/cel"
	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

// Mapping is one file, compiled. It is safe for concurrent use.
type Mapping struct {
	// Project is given to the events that name no project.
	Project string
	// Source is the source of the mapped events. With their ids it tells repeats.
	Source string
	// Accepts says which records the mapping is for. By default it is for all.
	Accepts *expression
	Let     namedExpressions
	// ID gives what tells a record from others. By default that is its place and its content.
	ID    *expression `yaml:"id"`
	Rules []rule

	path string
}

// rule is what some records come to. The first whose When holds counts.
type rule struct {
	When *expression
	ID   *expression `yaml:"id"`
	// Fail gives the cause for a dead letter.
	Fail   *expression
	Events *[]template
}

// template gives one event, or one for each item of ForEach.
type template struct {
	Type    string
	When    *expression
	ForEach *expression `yaml:"for_each"`
	Time    *expression
	Data    namedExpressions
}

// Load reads a file. A project that is not empty takes the place of its own.
func Load(path, project string) (*Mapping, error) {
	content, err := os.ReadFile(path) //nolint:gosec // the operator names the file
	if err != nil {
		return nil, err
	}
	m, err := parse(content, project)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.path = path
	return m, nil
}

func parse(content []byte, project string) (*Mapping, error) {
	m := &Mapping{}
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	decoder.KnownFields(true)
	if err := decoder.Decode(m); err != nil && !errors.Is(err, io.EOF) {
		return nil, errors.New(goTypes.ReplaceAllString(err.Error(), ""))
	}
	if decoder.Decode(new(yaml.Node)) == nil {
		return nil, errors.New("it has a second document: put each mapping in a file of its own")
	}
	m.Project = cmp.Or(project, m.Project)
	if len(m.Rules) == 0 {
		return nil, errors.New("rules: there are none")
	}
	if err := suite.CheckID(m.Source); err != nil {
		return nil, fmt.Errorf("source: %w", err)
	}
	if err := suite.CheckID(m.Project); err != nil && m.Project != "" {
		return nil, fmt.Errorf("project: %w", err)
	}
	return m, m.compile()
}

// goTypes are those that the YAML library names in its errors.
var goTypes = regexp.MustCompile(` (in type|into) \S*mapping\.\w+`)

func (m *Mapping) compile() error {
	env, err := newEnvironment()
	if err != nil {
		return err
	}
	for _, named := range m.Let {
		if slices.Contains(variables, named.name) || named.name == itemVariable {
			return fmt.Errorf("line %d: %s is a name that is taken", named.line, named.name)
		}
		if err := named.compile(env); err != nil {
			return err
		}
		if env, err = env.Extend(cel.Variable(named.name, cel.DynType)); err != nil {
			return fmt.Errorf("line %d: %w", named.line, err)
		}
	}
	if err := compileAll(env, m.Accepts, m.ID); err != nil {
		return err
	}
	for i := range m.Rules {
		if err := m.compileRule(env, &m.Rules[i]); err != nil {
			return fmt.Errorf("rule %d: %w", i+1, err)
		}
	}
	return nil
}

func (m *Mapping) compileRule(env *cel.Env, r *rule) error {
	if (r.Fail == nil) == (r.Events == nil) {
		return errors.New("it needs either events or fail; `events: []` ignores a record")
	}
	if err := compileAll(env, r.When, r.ID, r.Fail); err != nil || r.Events == nil {
		return err
	}
	for i := range *r.Events {
		if err := m.compileTemplate(env, &(*r.Events)[i]); err != nil {
			return fmt.Errorf("event %d: %w", i+1, err)
		}
	}
	return nil
}

func (m *Mapping) compileTemplate(env *cel.Env, t *template) (err error) {
	if !event.IsTaken(t.Type) {
		return fmt.Errorf("type: %.80q is not an event that Winnow takes", t.Type)
	}
	if m.Project == "" && !slices.ContainsFunc(t.Data, func(field namedExpression) bool { return field.name == "project" }) {
		return errors.New("it has no project: give the mapping one, or use --project")
	}
	if t.ForEach != nil {
		if err := t.ForEach.compile(env); err != nil {
			return err
		}
		if env, err = env.Extend(cel.Variable(itemVariable, cel.DynType)); err != nil {
			return err
		}
	}
	all := []*expression{t.When, t.Time}
	for _, field := range t.Data {
		all = append(all, field.expression)
	}
	return compileAll(env, all...)
}
