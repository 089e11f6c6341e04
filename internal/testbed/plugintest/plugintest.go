// Package plugintest lets a test binary serve embedders to itself, each in a
// process of its own, as the winnow binary does.
package plugintest

import (
	"errors"
	"os"
	"testing"

	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
)

const argument = "serve-embedder"

var commands = map[string][]string{}

// Main is the whole of a TestMain.
func Main(m *testing.M, embedders ...plugins.Embedder) {
	Serve(embedders...)
	os.Exit(m.Run())
}

// Serve does not return if the test binary was started as one of the embedders.
func Serve(embedders ...plugins.Embedder) {
	self, err := os.Executable()
	// Under the race detector each plugin would else sleep for a second as it ends.
	if err := errors.Join(err, os.Setenv("GORACE", "atexit_sleep_ms=0")); err != nil {
		panic(err)
	}
	for _, e := range embedders {
		if len(os.Args) == 3 && os.Args[1] == argument && os.Args[2] == e.Name {
			plugins.Serve(e)
			os.Exit(0)
		}
		commands[e.Name] = []string{self, argument, e.Name}
	}
}

// Config returns c with the embedders that Main was given.
func Config(c host.Config) host.Config {
	c.Builtin, c.Env = commands, append(c.Env, "GORACE")
	return c
}

// Host returns a host of those embedders, which is closed when the test ends.
func Host(t testing.TB, c host.Config) *host.Host {
	h := host.New(Config(c))
	t.Cleanup(h.Close)
	return h
}
