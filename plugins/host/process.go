package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/winnow/winnow/internal/support/child"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/internal/wire"
)

// baseEnv is what any program needs to run at all.
var baseEnv = []string{"PATH", "HOME", "TMPDIR", "LANG", "GOMAXPROCS", "SSL_CERT_FILE", "SSL_CERT_DIR", "SystemRoot", "TEMP"}

// process is one running plugin.
type process struct {
	name     string
	embedder plugins.Embedder
	cmd      *exec.Cmd
	client   *plugin.Client
	rpc      wire.EmbedderClient
	stderr   *lastWords
	timeout  time.Duration
	secrets  *strings.Replacer
	broken   bool // a call failed, so its state is unknown
	expiry   *time.Timer
	abort    context.CancelFunc // kills at once
	kill     func()             // asks first, and waits
}

func start(ctx context.Context, name string, command []string, config *Config) (*process, error) {
	life, abort := context.WithCancel(context.WithoutCancel(ctx))
	cmd := exec.CommandContext(life, command[0], command[1:]...) //nolint:gosec // only the operator's folders name programs
	child.Bind(cmd)
	p := &process{name: name, cmd: cmd, timeout: config.Timeout, abort: abort}
	cmd.Env, p.secrets = environment(name, config.Env)
	p.stderr = &lastWords{log: config.Log.With("embedder", name), secrets: p.secrets}
	clientConfig := &plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          plugin.PluginSet{wire.Name: &wire.Plugin{}},
		Cmd:              cmd,
		SkipHostEnv:      true,
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		StartTimeout:     min(config.Timeout, time.Minute),
		Logger:           hclog.NewNullLogger(),
		Stderr:           p.stderr,
		SyncStderr:       p.stderr,
		GRPCDialOptions:  []grpc.DialOption{grpc.WithInitialWindowSize(8 * wire.Piece), grpc.WithInitialConnWindowSize(8 * wire.Piece)},
	}
	if pinned, ok := config.Checksums[name]; ok {
		sum, err := hex.DecodeString(pinned)
		if err != nil || len(sum) != sha256.Size {
			abort()
			return nil, usagef("embedder %s: its pinned checksum is not a SHA-256 in hex", name)
		}
		clientConfig.SecureConfig = &plugin.SecureConfig{Checksum: sum, Hash: sha256.New()}
	}
	p.client = plugin.NewClient(clientConfig)
	p.kill = func() {
		// go-plugin asks the plugin to stop with no deadline, and a frozen one never answers.
		defer time.AfterFunc(3*time.Second, abort).Stop()
		p.client.Kill()
		abort()
	}

	defer context.AfterFunc(ctx, abort)()
	connected := make(chan error)
	go func() {
		runtime.LockOSThread() // child.Bind follows this thread, so it lives as long as the process
		connected <- p.connect()
		<-life.Done()
	}()
	err := <-connected
	if err == nil {
		err = p.describe(ctx)
	}
	if err != nil {
		p.kill()
		return nil, cmp.Or(ctx.Err(), err)
	}
	return p, nil
}

func (p *process) connect() error {
	conn, err := p.client.Client()
	if errors.Is(err, plugin.ErrChecksumsDoNotMatch) {
		return usagef("embedder %s: its program does not have the pinned SHA-256 checksum", p.name)
	} else if err != nil {
		p.abort()
		p.kill() // so that all it wrote has arrived
		cause, _, _ := strings.Cut(p.secrets.Replace(strings.TrimSpace(err.Error())), "\n")
		if state := p.cmd.ProcessState; state != nil && state.ExitCode() > 0 {
			cause = state.String()
		}
		return fmt.Errorf("embedder %s: did not start as a Winnow plugin: %s%s", p.name, strings.TrimRight(cause, ": "), p.stderr.String())
	}
	service, err := conn.Dispense(wire.Name)
	if err != nil {
		return fmt.Errorf("embedder %s: %w", p.name, err)
	}
	p.rpc, _ = service.(wire.EmbedderClient)
	return nil
}

func (p *process) describe(ctx context.Context) error {
	return p.call(ctx, "describing itself", func(ctx context.Context) error {
		d, err := p.rpc.Describe(ctx, &wire.Empty{})
		switch {
		case err != nil:
			return err
		case d.GetName() != p.name:
			return fmt.Errorf("it calls itself %q, so its file must be named %s%s", d.GetName(), prefix, d.GetName())
		case d.GetVersion() == "":
			return errors.New("it has no version")
		case wire.Level_name[int32(d.GetLevel())] == "" || wire.Learning_name[int32(d.GetLearning())] == "":
			return errors.New("its level or its kind of learning is not one that this Winnow knows")
		case d.GetSparse() && d.GetLevel() == wire.Level_LEVEL_WORD:
			return errors.New("word vectors must be dense")
		}
		p.embedder = plugins.Embedder{
			Name: d.GetName(), Version: d.GetVersion(), Summary: d.GetSummary(),
			Level: plugins.Level(d.GetLevel()), Learning: plugins.Learning(d.GetLearning()), Sparse: d.GetSparse(),
		}
		for _, o := range d.GetOptions() {
			p.embedder.Options = append(p.embedder.Options,
				plugins.Option{Name: o.GetName(), Default: o.GetDefault(), Help: o.GetHelp(), PerRequest: o.GetPerRequest()})
		}
		return nil
	})
}

// call runs one exchange under the time-out, and words its failure for a user.
func (p *process) call(parent context.Context, doing string, exchange func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(parent, p.timeout)
	defer cancel()
	err := exchange(ctx)
	if err == nil {
		return nil
	}
	p.broken = true
	cause := p.secrets.Replace(status.Convert(err).Message())
	switch {
	case parent.Err() != nil:
		p.abort()
		return parent.Err()
	case ctx.Err() != nil || status.Code(err) == codes.DeadlineExceeded:
		p.abort()
		cause = fmt.Sprintf("no answer within %s (--plugin-timeout)", p.timeout)
	case status.Code(err) == codes.Unavailable:
		p.kill() // so that all it wrote has arrived
		cause = fmt.Sprintf("it crashed (%s)%s", p.cmd.ProcessState, p.stderr.String())
	}
	return fmt.Errorf("embedder %s, %s: %s", p.name, doing, cause)
}

// blamesRequest reports whether an error is the embedder's refusal of an option that a request can set.
func (p *process) blamesRequest(err error) bool {
	message := status.Convert(err).Message()
	return slices.ContainsFunc(p.embedder.Options, func(o plugins.Option) bool {
		return o.PerRequest && strings.Contains(message, "option "+o.Name+": ")
	})
}

// environment returns the variables granted to an embedder, and a replacer that
// hides those among them that look like credentials.
func environment(embedder string, grants []string) ([]string, *strings.Replacer) {
	var env, secrets, hidden []string
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		granted := slices.ContainsFunc(slices.Concat(baseEnv, grants), func(grant string) bool {
			stem, wild := strings.CutSuffix(strings.TrimPrefix(grant, embedder+":"), "*")
			return name == stem || wild && strings.HasPrefix(name, stem)
		})
		if !granted {
			continue
		}
		env = append(env, entry)
		secret := slices.ContainsFunc([]string{"KEY", "TOKEN", "SECRET", "PASSWORD"}, func(word string) bool {
			return strings.Contains(strings.ToUpper(name), word)
		})
		// Line by line, as standard error arrives, and without the line end that a key read from a file has.
		for line := range strings.Lines(value) {
			if line = strings.TrimSpace(line); secret && len(line) >= 4 && !slices.Contains([]string{"true", "false"}, strings.ToLower(line)) {
				secrets = append(secrets, line)
			}
		}
	}
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) }) // one may start with another
	for _, secret := range secrets {
		hidden = append(hidden, secret, "[hidden]")
	}
	return env, strings.NewReplacer(hidden...)
}

// lastWords logs a plugin's standard error, and keeps the line that best explains a crash.
type lastWords struct {
	log     *slog.Logger
	secrets *strings.Replacer

	mu   sync.Mutex
	line string
}

func (w *lastWords) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for line := range strings.Lines(w.secrets.Replace(string(p))) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		w.log.Debug("plugin output", "line", line)
		// Go gives the cause first and the stack after it; Python does the reverse.
		if !strings.HasPrefix(w.line, "panic:") && !strings.HasPrefix(w.line, "fatal error:") {
			w.line = strings.ToValidUTF8(line[:min(len(line), 500)], "")
		}
	}
	return len(p), nil
}

// String is ready to follow a message.
func (w *lastWords) String() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.line == "" {
		return ""
	}
	return ": " + w.line
}
