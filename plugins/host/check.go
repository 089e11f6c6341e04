package host

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/plugins"
)

// Finding is the outcome of one conformance check. Err is nil if it passed.
type Finding struct {
	Check string
	Err   error
}

// Check runs the conformance suite on a plugin, given as the path of its program
// or the name of an installed embedder. It stops at the first check that fails.
func Check(ctx context.Context, config Config, target string) []Finding {
	name, named := nameOf(target)
	if named {
		path, err := filepath.Abs(target)
		if err != nil || !executable(path) {
			return []Finding{{"is a program", fmt.Errorf("%s is not an executable file", target)}}
		}
		config.Builtin = map[string][]string{name: {path}}
	} else if name != target {
		return []Finding{{"is named as a plugin", fmt.Errorf("the file's name must start with %s", prefix)}}
	}
	c := &conformance{host: New(config), name: name}
	defer func() { c.host.Close() }()

	var findings []Finding
	for _, check := range []struct {
		name    string
		applies func() bool
		run     func(context.Context) error
	}{
		{"starts and describes itself", nil, c.describes},
		{"gives sound vectors that tell inputs apart", nil, c.embeds},
		{"keeps the order of inputs, in any batch", nil, c.keepsOrder},
		{"gives the same vectors for the same seed", func() bool { return c.embedder.Learning != plugins.Once }, c.repeats},
		{"takes empty, long and foreign text", nil, c.takesOddText},
		{"comes back from its state", func() bool { return c.embedder.Learning != plugins.Stateless }, c.restores},
		{"learns a difference", func() bool { return c.embedder.Learning == plugins.Exact || c.embedder.Learning == plugins.Warm }, c.forgets},
	} {
		if check.applies != nil && !check.applies() {
			continue
		}
		err := check.run(ctx)
		findings = append(findings, Finding{check.name, err})
		if err != nil {
			break
		}
	}
	return findings
}

// sample is spelled as word-level embedders get it.
var sample = []string{
	"set the battery voltage to 6 volts and check that the fault is stored",
	"open the login page and enter a wrong password",
	"set the battery voltage to 16 volts and check that the lamp is on",
	"delete the shared folder and check that the link is gone",
}

type conformance struct {
	host     *Host
	name     string
	embedder plugins.Embedder
	options  map[string]string
	inputs   []string
	vectors  []plugins.Vector // of inputs, from a model that learnt sample
}

// with opens a model, has it learn the given tests, and hands it to use.
func (c *conformance) with(ctx context.Context, state []byte, tests []string, use func(*Model) error) error {
	m, err := c.host.Open(ctx, c.name, plugins.Config{Options: c.options, Seed: 1, State: state})
	if err != nil {
		return err
	}
	defer m.Close()
	if c.embedder.Learning != plugins.Stateless && len(tests) > 0 {
		if err := m.Learn(ctx, tests, nil); err != nil {
			return err
		}
	}
	return use(m)
}

// expect fails with the complaint unless m gives the vectors of the first model.
func (c *conformance) expect(ctx context.Context, m *Model, complaint string) error {
	got, err := m.Embed(ctx, c.inputs, nil)
	if err == nil && !slices.EqualFunc(got, c.vectors, alike) {
		return errors.New(complaint)
	}
	return err
}

func (c *conformance) describes(ctx context.Context) (err error) {
	if c.embedder, err = c.host.Describe(ctx, c.name); err != nil {
		return err
	}
	c.inputs = sample
	if c.embedder.Level == plugins.Words {
		c.inputs = []string{"battery", "password", "the", "check"}
	}
	c.options, err = c.host.Options(c.embedder, nil)
	return err
}

func (c *conformance) embeds(ctx context.Context) error {
	return c.with(ctx, nil, sample, func(m *Model) (err error) {
		if c.vectors, err = m.Embed(ctx, c.inputs, nil); err != nil {
			return err
		}
		if !slices.ContainsFunc(c.vectors, func(v plugins.Vector) bool { return !alike(v, c.vectors[0]) }) {
			if len(c.vectors[0].Values) == 0 {
				return fmt.Errorf("there is no vector for any of %q", c.inputs)
			}
			return errors.New("different inputs all have the same vector")
		}
		return nil
	})
}

func (c *conformance) keepsOrder(ctx context.Context) error {
	return c.with(ctx, nil, sample, func(m *Model) error {
		whole, err := m.Embed(ctx, c.inputs, nil)
		if err != nil {
			return err
		}
		for i, input := range slices.Backward(c.inputs) {
			alone, err := m.Embed(ctx, []string{input}, nil)
			if err != nil {
				return err
			}
			if !alike(alone[0], whole[i]) {
				return fmt.Errorf("input %d has one vector in a batch and another alone", i+1)
			}
		}
		return nil
	})
}

// restart has what follows run in a new process, which remembers nothing.
func (c *conformance) restart() {
	c.host.Close()
	c.host = New(c.host.config)
}

func (c *conformance) repeats(ctx context.Context) error {
	c.restart()
	return c.with(ctx, nil, sample, func(m *Model) error {
		return c.expect(ctx, m, "a second run gave other vectors")
	})
}

func (c *conformance) takesOddText(ctx context.Context) error {
	odd := []string{"", "проверить вход 用户 户登", strings.TrimSpace(strings.Repeat(sample[0]+" ", 1000))}
	return c.with(ctx, nil, slices.Concat(sample, odd), func(m *Model) error {
		if c.embedder.Level == plugins.Words {
			odd = []string{"вход", "用户", "neverseen", strings.Repeat("long", 1000)}
		}
		_, err := m.Embed(ctx, odd, nil)
		return err
	})
}

func (c *conformance) restores(ctx context.Context) error {
	var state []byte
	if err := c.with(ctx, nil, sample, func(m *Model) (err error) {
		if c.vectors, err = m.Embed(ctx, c.inputs, nil); err == nil {
			state, err = m.State(ctx)
		}
		return err
	}); err != nil {
		return err
	}
	c.restart()
	return c.with(ctx, state, nil, func(m *Model) error {
		return c.expect(ctx, m, "the restored model gave other vectors")
	})
}

func (c *conformance) forgets(ctx context.Context) error {
	extra := []string{"print the battery report twice"}
	return c.with(ctx, nil, slices.Concat(extra, sample[1:]), func(m *Model) error {
		if err := m.Learn(ctx, sample[:1], extra); err != nil {
			return err
		}
		if c.embedder.Learning == plugins.Exact {
			return c.expect(ctx, m, "it says that it is exact, but differs from a fresh model of the same tests")
		}
		_, err := m.Embed(ctx, c.inputs, nil)
		return err
	})
}

// alike allows for the rounding that differs between batches of a neural model.
func alike(a, b plugins.Vector) bool {
	difference := map[uint32]float64{}
	var squares, norm float64
	for sign, v := range map[float64]plugins.Vector{1: a, -1: b} {
		for i, value := range v.Values {
			column := uint32(i)
			if len(v.Columns) > 0 {
				column = v.Columns[i]
			}
			difference[column] += sign * float64(value)
			norm += float64(value) * float64(value)
		}
	}
	for _, d := range difference {
		squares += d * d
	}
	return math.Sqrt(squares) <= 1e-3*math.Sqrt(norm)
}
