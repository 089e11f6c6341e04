package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/connect/tms"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/client"
)

type syncRunner struct {
	*Console
	syncer         tms.Syncer
	system         tms.Config
	to             destination
	logs           logFlags
	every          time.Duration
	listen, secret string
	versions       bool
}

func syncCommand(con *Console) *cobra.Command {
	s := syncRunner{Console: con}
	cmd := &cobra.Command{
		Use: "sync kiwi|testrail|xray", Short: "Follow a test-management system, and write recommendations back as runs",
		Args: cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs), ValidArgs: slices.Sorted(maps.Keys(tms.Systems)),
		Example: `  export WINNOW_PASSWORD=...
  winnow sync kiwi --url https://kiwi.example.com --user qa --from Brakes --project brakes
  winnow sync testrail --url https://example.testrail.io --user qa@example.com --from 3 --project brakes --every 5m --runs`,
		RunE: func(cmd *cobra.Command, args []string) error { return s.run(cmd.Context(), args[0]) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&s.system.URL, "url", "", "the system's `URL`")
	f.StringVar(&s.system.User, "user", "", "its user, or Xray's client id")
	f.StringVar(&s.system.Password, "password", "", "its password, API key or client secret; better given as WINNOW_PASSWORD")
	f.StringVar(&s.system.Project, "from", "", "Kiwi's product, or the numeric id of the TestRail or Jira `PROJECT`")
	f.StringVar(&s.system.Suite, "suite", "", "TestRail: the suite's `ID`, if the project has several")
	f.StringVar(&s.system.Suite, "plan", "", "Kiwi: the `ID` of the plan for runs, if the product has several")
	f.StringVar(&s.syncer.Project, "project", "", "the project's `NAME` in Winnow")
	f.StringVar(&s.syncer.StatePath, "state", "winnow-sync.json", "the `FILE` in which it remembers what was sent")
	requirementsFlag(f, &s.syncer.RequirementsFrom)
	pairs(f, "field", "also read one of the system's own fields, as `FIELD=NAME`, such as requirements=custom_story", s.addField)
	f.DurationVar(&s.every, "every", 0, "keep running, and sync this often")
	f.BoolVar(&s.syncer.Runs, "runs", false, "create a run for the answer that stands, of each release requested since the first sync")
	f.StringVar(&s.syncer.Release, "release", "", "create the run for the release with this `NAME`")
	pairs(f, "status", "what one of the system's own statuses means, as `NAME=MEANING`, such as Known=failed", func(name, meaning string) error {
		if !slices.Contains(suite.Statuses, meaning) {
			return fmt.Errorf("the meaning must be one of %s", strings.Join(suite.Statuses, ", "))
		}
		return into(&s.syncer.Statuses)(name, meaning)
	})
	f.BoolVar(&s.syncer.DryRun, "dry-run", false, "show what would be sent and created, and change nothing")
	f.BoolVar(&s.syncer.Force, "force", false, "go on even if the project loses more than half of its tests, links or steps")
	f.BoolVar(&s.syncer.Overwrite, "overwrite", false, "make the cases win over changes with a higher version or a later time")
	f.StringVar(&s.listen, "webhook-listen", "", "with --every: take webhooks at POST /webhook on this `ADDRESS`")
	f.StringVar(&s.secret, "webhook-secret", "", "their secret; better given as WINNOW_WEBHOOK_SECRET")
	f.BoolVar(&s.versions, "release-on-version", false, "Xray: request a release when Jira's webhook says that a version was released")
	s.to.flags(f)
	s.logs.flags(f)
	return cmd
}

func (s *syncRunner) addField(field, name string) error {
	if !slices.Contains(tms.FieldNames, field) || name == "" {
		return fmt.Errorf("needs a name, and the field must be one of %s", strings.Join(tms.FieldNames, ", "))
	}
	if s.system.Fields == nil {
		s.system.Fields = tms.Fields{}
	}
	s.system.Fields[field] = append(s.system.Fields[field], name)
	return nil
}

func (s *syncRunner) run(ctx context.Context, name string) (err error) {
	switch c := s.system; {
	case slices.Contains([]string{c.URL, c.User, c.Password, c.Project}, "") || suite.CheckID(s.syncer.Project) != nil:
		return usagef("--url, --user, --password, --from and --project are all needed")
	case s.listen != "" && (s.secret == "" || s.every <= 0), s.versions && (s.listen == "" || name != "xray"):
		return usagef("--webhook-listen needs --webhook-secret and --every, and --release-on-version needs them all, with xray")
	}
	s.system.NeedsSections = s.syncer.RequirementsFrom == "section"
	if s.syncer.System, err = tms.Systems[name](s.system); err != nil {
		return usageError{err}
	}
	if err := s.findService(); err != nil {
		return err
	}
	s.syncer.Source = name + ":" + s.system.Project
	if name == "testrail" { // Kiwi's plan only says where runs go
		s.syncer.Part = s.system.Suite
	}
	s.syncer.Log = s.logs.logger(s.Stderr)
	if err := s.syncer.Open(); err != nil {
		return err
	}
	if s.syncer.DryRun { // which sends nothing, and must not create a topic
		return s.follow(ctx)
	}
	return s.to.use(ctx, s.syncer.Project, func(to client.Destination) error {
		s.syncer.To = to
		return s.follow(ctx)
	})
}

// findService leaves the syncer with none if there is only Kafka.
func (s *syncRunner) findService() (err error) {
	// A sync that shares its settings with the service has always gone over HTTP, and has had each case confirmed.
	if !s.to.flagSet.Changed("brokers") {
		s.to.kafka.config.Brokers = nil
	}
	if s.to.hasServer() {
		s.syncer.Winnow, err = s.to.client()
		return err
	}
	if s.syncer.Runs || s.syncer.Release != "" {
		return usagef("--runs and --release read recommendations from the service, so with --brokers they need --server too")
	}
	s.say("warning: only the service knows whether each case took effect, and what was sent if the state is lost; give --server too, to have that checked")
	return nil
}

// follow syncs once, or until ctx ends.
func (s *syncRunner) follow(ctx context.Context) error {
	if s.every <= 0 {
		return s.syncer.Once(ctx)
	}

	triggered := make(chan struct{}, 1)
	if s.listen != "" {
		stop, err := s.takeWebhooks(ctx, triggered)
		if err != nil {
			return err
		}
		defer stop()
	}
	for ctx.Err() == nil {
		if err := s.syncer.Once(ctx); err != nil && ctx.Err() == nil {
			s.syncer.Log.Error("the sync failed, and will be tried again", "error", err)
		}
		select {
		case <-ctx.Done():
		case <-triggered:
		case <-time.After(s.every):
		}
	}
	return nil
}

func (s *syncRunner) takeWebhooks(ctx context.Context, triggered chan<- struct{}) (stop func(), err error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.listen)
	if err != nil {
		return nil, err
	}
	hook := &tms.Webhook{Syncer: &s.syncer, Secret: s.secret, Trigger: func() {
		select {
		case triggered <- struct{}{}:
		default: // a sync is due already
		}
	}}
	if s.versions {
		hook.JiraProject = s.system.Project
	}
	mux := http.NewServeMux()
	mux.Handle("POST /webhook", hook)
	server := &http.Server{Handler: mux, ReadTimeout: 30 * time.Second, WriteTimeout: 30 * time.Second}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.syncer.Log.Error("webhooks are no longer taken", "error", err)
		}
	}()
	s.syncer.Log.Info("listening", "address", listener.Addr().String())
	return func() { _ = server.Close() }, nil
}
