package host_test

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins"
)

func TestMain(m *testing.M) {
	plugintest.Main(m,
		spoilt("sound", func([]plugins.Vector) {}),
		spoilt("panics", func([]plugins.Vector) { panic("out of luck") }),
		spoilt("exits", func([]plugins.Vector) {
			fmt.Fprintln(os.Stderr, "the licence has run out")
			os.Exit(3)
		}),
		spoilt("hangs", func([]plugins.Vector) { time.Sleep(time.Hour) }),
		spoilt("nan", func(v []plugins.Vector) { v[0].Values[1] = float32(math.NaN()) }),
		spoilt("ragged", func(v []plugins.Vector) { v[1].Values = v[1].Values[:2] }),
		spoilt("columns", func(v []plugins.Vector) { v[0].Columns = []uint32{1} }),
		spoilt("reversed", slices.Reverse),
		spoilt("blank", func(v []plugins.Vector) { clear(v) }),
		spoilt("random", func(v []plugins.Vector) {
			for i := range v {
				copy(v[i].Values, luck)
			}
		}),
		stateless("short", func(inputs []string) ([]plugins.Vector, error) { return checksums(inputs[1:]), nil }),
		stateless("obedient", obey),
		sparse("doubles", 7),
		sparse("doubles-hashed", 1<<30),
		plugins.Embedder{Name: "unversioned"},
		plugins.Embedder{Name: "futuristic", Version: "1", Learning: 9},
		learner("remembers", func(state []byte) *memory { return &memory{text: string(state)} }),
		learner("amnesiac", func([]byte) *memory { return &memory{} }),
		learner("global", func(state []byte) *memory { // its state is only in its process
			if len(state) == 0 {
				global = &memory{}
			}
			return global
		}),
		learner("hoards", func(state []byte) *memory { return &memory{text: string(state), hoards: true} }),
	)
}

var (
	luck   = []float32{rand.Float32(), rand.Float32(), rand.Float32(), rand.Float32()}
	global = &memory{}
)

// checksums gives each input a vector that no other has.
func checksums(inputs []string) []plugins.Vector {
	vectors := make([]plugins.Vector, len(inputs))
	for i, input := range inputs {
		for sum := crc32.ChecksumIEEE([]byte(input)); len(vectors[i].Values) < 8; sum >>= 4 {
			vectors[i].Values = append(vectors[i].Values, float32(sum&15)/15)
		}
	}
	return vectors
}

type embedFunc func([]string) ([]plugins.Vector, error)

func (f embedFunc) Embed(_ context.Context, inputs []string) ([]plugins.Vector, error) {
	return f(inputs)
}

func stateless(name string, embed embedFunc) plugins.Embedder {
	return plugins.Embedder{Name: name, Version: "1", Open: func(context.Context, plugins.Config) (plugins.Model, error) { return embed, nil }}
}

func spoilt(name string, spoil func([]plugins.Vector)) plugins.Embedder {
	return stateless(name, func(inputs []string) ([]plugins.Vector, error) {
		vectors := checksums(inputs)
		spoil(vectors)
		return vectors, nil
	})
}

// sparse gives vectors that have the column twice.
func sparse(name string, column uint32) plugins.Embedder {
	e := spoilt(name, func(v []plugins.Vector) {
		for i := range v {
			v[i].Columns = []uint32{0, 1, 2, 3, 4, 5, column, column}
		}
	})
	e.Sparse = true
	return e
}

const wide = 5 << 20 / 4

// obey does what its first input says.
func obey(inputs []string) ([]plugins.Vector, error) {
	switch order, argument, _ := strings.Cut(inputs[0], " "); order {
	case "environment":
		return nil, errors.New(strings.Join(os.Environ(), "\n"))
	case "panic":
		panic(os.ExpandEnv(argument))
	case "wide":
		return []plugins.Vector{{Values: make([]float32, wide)}}, nil
	case "unavailable":
		return nil, status.Error(codes.Unavailable, "the vendor's server is down")
	case "deadline":
		return nil, fmt.Errorf("the vendor's server is slow: %w", context.DeadlineExceeded)
	case "hold": // a connection, which only the end of the process closes
		conn, err := net.Dial("tcp", argument)
		if err != nil {
			return nil, err
		}
		_, _ = conn.Read(make([]byte, 1))
		os.Exit(1)
	}
	return checksums(inputs), nil
}

// memory is a model whose state is its tests, sorted, one on each line.
type memory struct {
	text   string
	hoards bool
}

func learner(name string, open func(state []byte) *memory) plugins.Embedder {
	return plugins.Embedder{
		Name: name, Version: "1", Learning: plugins.Exact,
		Open: func(_ context.Context, c plugins.Config) (plugins.Model, error) { return open(c.State), nil },
	}
}

func (m *memory) Learn(_ context.Context, added, removed []string) error {
	tests := slices.DeleteFunc(append(strings.Split(m.text, "\n"), added...), func(test string) bool {
		return test == "" || !m.hoards && slices.Contains(removed, test)
	})
	slices.Sort(tests)
	m.text = strings.Join(tests, "\n")
	return nil
}

func (m *memory) State() ([]byte, error) { return []byte(m.text), nil }

func (m *memory) Embed(_ context.Context, inputs []string) ([]plugins.Vector, error) {
	vectors, own := checksums(inputs), checksums([]string{m.text})[0]
	for i := range vectors {
		vectors[i].Values = append(vectors[i].Values, own.Values...)
	}
	return vectors, nil
}
