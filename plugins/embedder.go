// Package plugins is the SDK for embedders. An embedder is a program named
// winnow-embedder-NAME whose main function is one call:
//
//	func main() {
//		plugins.Serve(plugins.Embedder{Name: "mine", Version: "1", Open: open})
//	}
//
// Winnow starts it, opens one model at a time, and makes one call at a time.
// `winnow plugins check PATH` tests that it keeps the promises stated here.
package plugins

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Embedder describes a way to turn text into vectors, and opens its models.
type Embedder struct {
	// Name is the NAME in the program's file name.
	Name string
	// Version must change whenever the same input would give other vectors, or an
	// old state can no longer be read: stored vectors and states are keyed by it.
	Version string
	// Summary is one line for `winnow plugins list`.
	Summary  string
	Level    Level
	Learning Learning
	// Sparse says that vectors have Columns. Word vectors are always dense.
	Sparse  bool
	Options []Option
	// Open returns a model, which must be a Learner unless Learning is Stateless.
	// An error that has "option NAME: " in it, as those of Config do, blames the
	// request for that option, and is not tried again.
	Open func(ctx context.Context, config Config) (Model, error)
}

// Level says what an embedder has vectors for.
type Level int

const (
	// Tests embedders get the preprocessed text of each test.
	Tests Level = iota
	// Words embedders learn from tests given as tokens with one space between
	// them, and are asked for the vectors of single tokens.
	Words
)

// Learning says how an embedder's vectors depend on the suite.
type Learning int

const (
	// Stateless embedders give a text the same vector in any suite. The service
	// stores their vectors, and sends only text that they have not seen.
	Stateless Learning = iota
	// Exact models depend only on the tests that they hold now, as counts do.
	Exact
	// Warm models go on from their state, and so depend on their history too.
	// The service starts them afresh once the suite has drifted.
	Warm
	// Once models learn from a whole suite in one call; any edit makes a new one.
	// They alone need not repeat for a seed, since their state is what is kept.
	Once
)

// Option is a setting that an embedder takes.
type Option struct {
	Name, Default, Help string
	// PerRequest lets events set the option, and publishes its value with each
	// recommendation. Never set it on an endpoint, a path or a program, and take
	// secrets from the environment rather than from options.
	PerRequest bool
}

// Config is what a model is opened with.
type Config struct {
	// Options has every described option, with its default where none was given.
	Options map[string]string
	// Seed must decide all that is random in the model. It is the request's
	// for Warm and Once embedders, and always 1 for the others.
	Seed int64
	// State is what Learner.State returned, or empty for a new model.
	State []byte
}

// Int returns an option that must be a whole number from least to most.
func (c Config) Int(name string, least, most int) (int, error) {
	n, err := strconv.Atoi(c.Options[name])
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("option %s: %q is not a whole number from %d to %d", name, c.Options[name], least, most)
	}
	return n, nil
}

// Choice returns an option that must be one of the given values.
func (c Config) Choice(name string, values ...string) (string, error) {
	if !slices.Contains(values, c.Options[name]) {
		return "", fmt.Errorf("option %s: %q is not one of %s", name, c.Options[name], strings.Join(values, ", "))
	}
	return c.Options[name], nil
}

// Model turns tests or words into vectors.
type Model interface {
	// Embed returns one vector for each input, in order. A vector must not depend
	// on the other inputs of the call.
	Embed(ctx context.Context, inputs []string) ([]Vector, error)
}

// Learner is a Model that depends on the suite.
type Learner interface {
	Model
	// Learn takes the texts of tests that came and went; an edit is one of each.
	// Only texts that were added before are removed.
	Learn(ctx context.Context, added, removed []string) error
	// State returns what Open needs to restore the model. The host stores it.
	State() ([]byte, error)
}

// Pretrained is a Model that can name its weights.
type Pretrained interface {
	Model
	// Weights is published with each recommendation, and keys stored vectors.
	Weights() string
}

// Vector is the embedding of one input. The zero Vector says that there is none,
// as for an unknown word.
type Vector struct {
	// Values are finite. All dense vectors of a model have the same length.
	Values []float32
	// Columns has the column of each value of a sparse vector, each once at most.
	Columns []uint32
	// Size is how much a test says, on any scale, such as the vector's length before it
	// was normalised. A larger test then stands in for a smaller one sooner than the
	// reverse. It is optional, and counts only if every test has one.
	Size float32
}
