// Package host finds embedder plugins, runs them, and checks all that they return.
package host

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/winnow/winnow/plugins"
)

const (
	prefix = "winnow-embedder-"
	// An idle process is kept this long, since some take many seconds to start.
	idleLife = 5 * time.Minute
	maxIdle  = 2
)

// Config is the operator's say over plugins. No event can change it.
type Config struct {
	// Builtin maps the name of each embedder that Winnow serves itself to its command line.
	Builtin map[string][]string
	// Dirs are searched in order for programs named winnow-embedder-NAME.
	Dirs []string
	// Env grants environment variables, as NAME for all plugins or EMBEDDER:NAME
	// for one. NAME may end in *. Plugins see baseEnv, these, and nothing else.
	Env []string
	// Checksums pins programs: embedder name to SHA-256 in hex.
	Checksums map[string]string
	// Options are set for every model, as EMBEDDER.KEY, or else KEY for whichever embedder is opened.
	Options map[string]string
	// Timeout is the longest that one call may take. The default is 10 minutes.
	Timeout time.Duration
	// Log receives what plugins write to standard error, at debug level.
	Log *slog.Logger
}

// Host runs plugins. It is safe for concurrent use: each open Model has a
// process to itself.
type Host struct {
	config Config

	mu     sync.Mutex
	idle   map[string][]*process
	closed bool
}

// New returns a Host, which starts no process until it needs one.
func New(config Config) *Host {
	if config.Timeout == 0 {
		config.Timeout = 10 * time.Minute
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	h := &Host{config: config, idle: map[string][]*process{}}
	for _, name := range slices.Sorted(maps.Keys(config.Checksums)) {
		if h.Commands()[name] == nil { // a misspelt name would leave the real one unpinned
			config.Log.Warn("a checksum is pinned for an embedder that is not installed", "embedder", name)
		}
	}
	return h
}

// UsageError is a request that no retry can mend, such as an unknown embedder.
type UsageError struct{ message string }

func (e *UsageError) Error() string { return e.message }

func usagef(format string, args ...any) error { return &UsageError{fmt.Sprintf(format, args...)} }

// Commands maps each embedder that is installed to the command line that serves it.
func (h *Host) Commands() map[string][]string {
	commands := map[string][]string{}
	for _, dir := range slices.Backward(h.config.Dirs) {
		entries, _ := os.ReadDir(dir) // a folder that is gone has no plugins
		for _, entry := range entries {
			path, err := filepath.Abs(filepath.Join(dir, entry.Name()))
			if name, ok := nameOf(path); ok && err == nil && executable(path) {
				commands[name] = []string{path}
			}
		}
	}
	maps.Copy(commands, h.config.Builtin)
	return commands
}

func nameOf(path string) (string, bool) {
	return strings.CutPrefix(strings.TrimSuffix(filepath.Base(path), ".exe"), prefix)
}

func executable(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && (runtime.GOOS == "windows" || info.Mode()&0o111 != 0)
}

// Describe returns what an embedder says of itself. Its Open is nil.
func (h *Host) Describe(ctx context.Context, name string) (plugins.Embedder, error) {
	p, err := h.acquire(ctx, name)
	if err != nil {
		return plugins.Embedder{}, err
	}
	defer h.release(p)
	return p.embedder, nil
}

func (h *Host) acquire(ctx context.Context, name string) (*process, error) {
	for p := h.takeIdle(name, nil); p != nil; p = h.takeIdle(name, nil) {
		if !p.client.Exited() {
			return p, nil
		}
		p.kill()
	}
	commands := h.Commands()
	command, ok := commands[name]
	if !ok {
		return nil, usagef("embedder: %q is not installed; there are %s, and any program named %sNAME in --plugin-dir",
			name, strings.Join(slices.Sorted(maps.Keys(commands)), ", "), prefix)
	}
	return start(ctx, name, command, &h.config)
}

// takeIdle removes an idle process from the pool: the given one, or any if that is nil.
func (h *Host) takeIdle(name string, want *process) *process {
	h.mu.Lock()
	defer h.mu.Unlock()
	for i, p := range h.idle[name] {
		if want == nil || p == want {
			p.expiry.Stop()
			h.idle[name] = slices.Delete(h.idle[name], i, i+1)
			return p
		}
	}
	return nil
}

func (h *Host) release(p *process) {
	h.mu.Lock()
	keep := !h.closed && !p.broken && len(h.idle[p.name]) < maxIdle
	if keep {
		h.idle[p.name] = append(h.idle[p.name], p)
		p.expiry = time.AfterFunc(idleLife, func() {
			if h.takeIdle(p.name, p) != nil {
				p.kill()
			}
		})
	}
	h.mu.Unlock()
	if !keep {
		p.kill()
	}
}

// Close ends the idle processes, and each other one when its Model is closed.
func (h *Host) Close() {
	h.mu.Lock()
	idle := h.idle
	h.idle, h.closed = map[string][]*process{}, true
	h.mu.Unlock()
	for _, processes := range idle {
		for _, p := range processes {
			p.expiry.Stop()
			p.kill()
		}
	}
}

// Options returns every option of e: its default, else the operator's value,
// else the request's. A request may set only the options that are PerRequest.
func (h *Host) Options(e plugins.Embedder, requested map[string]string) (map[string]string, error) {
	options, open := map[string]string{}, map[string]bool{}
	for _, o := range e.Options {
		options[o.Name], open[o.Name] = o.Default, o.PerRequest
	}
	set := func(key, value string) error {
		if _, ok := options[key]; !ok {
			return usagef("options: %s has no option %q; it has [%s]", e.Name, key, strings.Join(slices.Sorted(maps.Keys(options)), ", "))
		}
		options[key] = value
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(requested)) {
		if err := set(key, requested[key]); err != nil {
			return nil, err
		}
		if !open[key] {
			return nil, usagef("options: only the operator can set %q, with --option %s.%s=VALUE", key, e.Name, key)
		}
	}
	for _, full := range slices.Sorted(maps.Keys(h.config.Options)) {
		owner, key, qualified := strings.Cut(full, ".")
		if !qualified {
			owner, key = e.Name, full
		}
		value, specific := h.config.Options[e.Name+"."+key]
		if !specific {
			value = h.config.Options[full]
		}
		if _, overridden := requested[key]; owner == e.Name && !overridden {
			if err := set(key, value); err != nil {
				return nil, err
			}
		}
	}
	return options, nil
}
