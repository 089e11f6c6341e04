package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/winnow/winnow/consumer"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/version"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/web"
	"github.com/winnow/winnow/store"
)

const defaultDatabase = "winnow.db"

type server struct {
	*Console
	listen, database, cert, key string
	tokens                      []string
	rebuild                     bool
	mappings                    []string
	project                     string
	cacheMiB                    int
	projectMiB                  int
	config                      service.Config
	kafka                       kafkaFlags
	plugins                     pluginFlags
	logs                        logFlags
	log                         *slog.Logger
}

func serveCommand(con *Console) *cobra.Command {
	s := server{Console: con}
	cmd := &cobra.Command{
		Use: "serve", Short: "Follow edits, and answer each release with a smaller suite", Args: cobra.NoArgs,
		Long:    "Run the service. With no flags it keeps its data in winnow.db, takes events over HTTP,\nand has pages at http://" + defaultAddress + ".",
		Example: "  winnow serve\n  winnow serve --brokers localhost:9092 --database postgres://winnow@localhost/winnow",
		RunE:    func(cmd *cobra.Command, _ []string) error { return s.run(cmd.Context()) },
	}
	f, c, d, k := cmd.Flags(), &s.config, service.Defaults, &s.kafka.config
	f.SortFlags = false
	f.StringVar(&s.listen, "listen", defaultAddress, "the `ADDRESS` for HTTP; any but loopback needs --token")
	f.StringVar(&s.database, "database", defaultDatabase, "an SQLite `FILE`, or a postgres:// URL")
	f.StringArrayVar(&s.tokens, "token", nil, "a token, as `SECRET` or SECRET;read;project=NAME; better given in WINNOW_TOKEN, one a line")
	f.StringVar(&s.cert, "tls-cert", "", "PEM `FILE` of the certificate, for HTTPS")
	f.StringVar(&s.key, "tls-key", "", "PEM `FILE` of its key")
	s.kafka.flags(f)
	f.StringArrayVar(&s.mappings, "mapping", nil, "a `FILE` of rules that turn other systems' records into events; see winnow map")
	f.StringVar(&s.project, "project", "", "the `NAME` of the project of mapped events, in place of the mappings' own")
	f.StringVar(&k.OutTopic, "out-topic", "winnow.recommendations", "`TOPIC` for answers")
	f.StringVar(&k.DeadLetterTopic, "dead-letter-topic", "winnow.dead-letters", "`TOPIC` for records that cannot be taken")
	f.StringVar(&k.Group, "group", "winnow", "consumer `GROUP`; one for each database")
	f.IntVar(&c.MessageBytes, "max-message-bytes", d.MessageBytes, "largest event to produce; larger answers go in parts")
	f.BoolVar(&s.rebuild, "rebuild", false, "fill an empty database from the topics, and publish nothing for what they hold now")
	f.BoolVar(&k.AcceptGap, "accept-gap", false, "go on past events that retention deleted unread, and read a recreated or truncated topic again")
	f.StringSliceVar(&c.Maintain, "maintain", nil, "the `EMBEDDERS` that follow each project which names none itself, such as word2vec,glove,fasttext")
	f.IntVar(&c.Workers, "workers", d.Workers, "projects worked on at once, beside one whose work is quick")
	f.DurationVar(&c.JobTimeout, "job-timeout", d.JobTimeout, "the longest that one answer or draft may take")
	f.DurationVar(&c.Quiet, "draft-quiet", d.Quiet, "how long edits must pause before the draft is recomputed")
	f.DurationVar(&c.Overdue, "draft-overdue", d.Overdue, "how long constant edits can put that off")
	f.DurationVar(&c.WaitLimit, "wait-limit", d.WaitLimit, "how long a release waits for an import or partition that makes no progress")
	f.DurationVar(&c.ImportSilence, "import-silence", d.ImportSilence, "how long an import that a newer one followed must be silent to give way")
	f.DurationVar(&c.Retention, "retention", d.Retention, "how long superseded changes keep their data")
	f.DurationVar(&c.ReleaseRetention, "release-retention", 0, "how long releases are kept, but for each project's latest (default for ever)")
	memory := MemoryLimit()
	f.IntVar(&s.cacheMiB, "cache-mib", int(min(int64(d.CacheBytes), memory/4)>>20), "memory for suites and vectors between jobs")
	f.IntVar(&s.projectMiB, "max-project-mib", int(min(int64(d.ProjectBytes), memory/24)>>20), "the most data that one answer may be made from")
	s.plugins.flags(f)
	s.logs.flags(f)
	return cmd
}

// MemoryLimit returns the limit of the process's container or unit, or GOMEMLIMIT if that
// is less. With neither it is the greatest number.
func MemoryLimit() int64 {
	asked := debug.SetMemoryLimit(-1)
	limit, err := memlimit.FromCgroup()
	if err != nil || limit == 0 {
		return asked
	}
	return min(asked, int64(min(limit, math.MaxInt64)))
}

func (s *server) check() (tokens []web.Token, err error) {
	for _, text := range s.tokens {
		token, err := web.ParseToken(text)
		if err != nil {
			return nil, usagef("--token: %v", err)
		}
		tokens = append(tokens, token)
	}
	for key := range s.plugins.config.Options {
		if !strings.Contains(key, ".") {
			return nil, usagef("--option: name the embedder too, as in EMBEDDER.%s=VALUE", key)
		}
	}
	switch c := s.config; {
	case len(tokens) == 0 && !web.Loopback(s.listen):
		return nil, usagef("--listen %s can be reached from other machines, so it needs --token", s.listen)
	case s.rebuild && len(s.kafka.config.Brokers) == 0:
		return nil, usagef("--rebuild reads the topics, so it needs --brokers")
	case len(s.mappings) > 0 && len(s.kafka.config.Brokers) == 0:
		return nil, usagef("--mapping is for records in Kafka, so it needs --brokers")
	case min(c.Quiet, c.Overdue, c.WaitLimit, c.ImportSilence, c.JobTimeout, c.Retention) <= 0 || c.ReleaseRetention < 0:
		return nil, usagef("durations must be above 0")
	case min(c.Workers, s.cacheMiB, s.projectMiB) < 1 || s.kafka.config.Replicas < 0:
		return nil, usagef("--workers, --cache-mib, --max-project-mib and --replicas must be above 0")
	case c.MessageBytes < 10_000:
		return nil, usagef("--max-message-bytes must be at least 10000")
	}
	return tokens, nil
}

func (s *server) run(ctx context.Context) error {
	tokens, err := s.check()
	if err != nil {
		return err
	}
	if len(s.mappings) > 0 {
		if s.config.Mapper, err = loadMappings(s.mappings, s.project); err != nil {
			return usageError{err}
		}
		s.kafka.config.HasForeignTopics = true
	}
	s.log = s.logs.logger(s.Stderr)
	listener, err := s.open(ctx)
	if err != nil {
		return err
	}
	defer listener.Close()
	if err := s.serve(ctx, listener, tokens); err != nil && ctx.Err() == nil {
		return err
	}
	s.log.Info("stopped")
	return nil
}

func (s *server) open(ctx context.Context) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.listen)
	if err != nil || s.cert+s.key == "" {
		return listener, err
	}
	pair, err := tls.LoadX509KeyPair(s.cert, s.key)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("--tls-cert and --tls-key: %w", err), listener.Close())
	}
	return tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}), nil
}

// await tries until something works, or fails in a way that waiting will not mend.
func (s *server) await(ctx context.Context, what string, passing func(error) bool, try func() error) error {
	for {
		err := try()
		if err == nil || !passing(err) || ctx.Err() != nil {
			return err
		}
		s.log.Warn("waiting for "+what, "error", err)
		wait.For(ctx, time.Second)
	}
}

func (s *server) serve(ctx context.Context, listener net.Listener, tokens []web.Token) (err error) {
	c := s.config
	c.Log = s.log
	c.CacheBytes = s.cacheMiB << 20
	c.ProjectBytes = s.projectMiB << 20
	if c.Plugins, err = s.plugins.host(s.log); err != nil {
		return err
	}
	defer c.Plugins.Close()
	for _, name := range c.Maintain {
		if c.Plugins.Commands()[name] == nil && name != settings.Phrases {
			return usagef("--maintain: there is no embedder %q; see winnow plugins list", name)
		}
	}
	var kafka *consumer.Kafka
	if len(s.kafka.config.Brokers) > 0 {
		if kafka, err = s.kafka.connect(s.log); err != nil {
			return err
		}
		defer kafka.Close()
		c.Broker = kafka
	}
	if err := s.await(ctx, "the database", func(err error) bool { return errors.Is(err, store.ErrUnreachable) }, func() (err error) {
		c.Store, err = store.Open(ctx, s.database)
		return err
	}); err != nil {
		return err
	}
	defer c.Store.Close()

	svc := service.New(c)
	var joined atomic.Bool
	httpServer := web.NewServer(web.Config{Service: svc, Tokens: tokens, Log: s.log, Ready: func() error {
		if kafka != nil && !joined.Load() {
			return errors.New("not in the consumer group")
		}
		return nil
	}})
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		if err := httpServer.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		svc.Run(ctx)
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		if httpServer.Shutdown(last) != nil {
			return httpServer.Close()
		}
		return nil
	})
	if kafka != nil {
		group.Go(func() error {
			if err := s.prepare(ctx, kafka, c.Store); err != nil {
				return err
			}
			return kafka.Run(ctx, svc.Ingest, joined.Store)
		})
	}
	s.log.Info("listening", "address", listener.Addr().String(), "version", version.String(), "pid", os.Getpid())
	return group.Wait()
}

func (s *server) prepare(ctx context.Context, kafka *consumer.Kafka, db *store.Store) error {
	var offsets []store.Offset
	err := s.await(ctx, "Kafka", func(err error) bool { return !errors.As(err, new(*consumer.FatalError)) }, func() (err error) {
		if err = kafka.Prepare(ctx); err == nil && s.rebuild {
			offsets, err = kafka.RebuildOffsets(ctx)
		}
		return err
	})
	if err != nil || !s.rebuild {
		return err
	}
	return db.BeginRebuild(ctx, offsets)
}
