package tms

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"sync"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

// Syncer keeps one Winnow project in step with one project of a system.
type Syncer struct {
	System System
	// Source names the system and its project, in events.
	Source string
	// Part names the part of that project which is followed, such as a TestRail suite. It may be empty.
	Part string
	// To takes the events. Winnow is the service, or nil if there is only Kafka.
	To      client.Destination
	Winnow  *client.Client
	Project string
	// StatePath is the file that it remembers in.
	StatePath string
	// DryRun logs what would be done, and changes nothing on either side.
	DryRun bool
	// Force lets one sync take away more than half of the tests, the links or the steps.
	Force bool
	// Overwrite makes the system's cases beat changes of a higher version or a later time.
	Overwrite bool
	// Runs creates a run for each release requested since the first sync, and Release for that one too.
	Runs    bool
	Release string
	// RequirementsFrom is "section" or "labels" to use those in place of links.
	RequirementsFrom string
	// Statuses says what the system's own statuses mean, by their names.
	Statuses map[string]string
	Log      *slog.Logger

	mu    sync.Mutex // guards the state's file, and its Requests
	state *state
	// overwritten is true once every case has been sent to overwrite.
	overwritten bool
}

// Open reads the state. Call it first.
func (s *Syncer) Open() (err error) {
	s.state, err = loadState(s.StatePath, s.Source+" into "+s.Project)
	return err
}

// update changes the state and saves it.
func (s *Syncer) update(change func(*state)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.DryRun {
		return nil
	}
	change(s.state)
	return s.state.save(s.StatePath)
}

// Once syncs once. After a failure, the next call goes on from where this one stopped.
func (s *Syncer) Once(ctx context.Context) error {
	if err := s.recall(ctx); err != nil {
		return fmt.Errorf("asking what earlier syncs did: %w", err)
	}
	cases, effect, err := s.sendCases(ctx)
	if err != nil {
		return err
	}
	if err := s.sendUntested(ctx, cases); err != nil {
		return err
	}
	if err := s.sendResults(ctx, cases); err != nil {
		return err
	}
	if err := s.sendRequests(ctx); err != nil {
		return err
	}
	return errors.Join(s.writeRuns(ctx, cases), effect.Err("add --overwrite to make the system's cases win"))
}

// importSource is the source of the sync's imports, by which the service tells its tests from those of other parts.
func (s *Syncer) importSource() string {
	if s.Part == "" {
		return s.Source
	}
	return s.Source + ":" + s.Part
}

func digest(value any) string { return fmt.Sprintf("%.12x", sha256.Sum256(event.JSON(value))) }

// send checks every event before it sends any.
func (s *Syncer) send(ctx context.Context, events []schema.Event) error {
	if _, err := event.CheckAll(events, event.MaxBytes); err != nil {
		return fmt.Errorf("nothing was sent: %w", err)
	}
	if s.DryRun || len(events) == 0 {
		return nil
	}
	return s.To.Send(ctx, events)
}

// sendRequests requests the releases that webhooks asked for, now that the cases are current.
func (s *Syncer) sendRequests(ctx context.Context) error {
	s.mu.Lock()
	requests := maps.Clone(s.state.Requests)
	s.mu.Unlock()
	for id, name := range requests {
		if err := s.send(ctx, []schema.Event{event.New(s.Source, id, schema.ReleaseRequested, schema.Release{Project: s.Project, Release: name})}); err != nil {
			return err
		}
		s.Log.Info("requested a release", "release", name)
		if err := s.update(func(st *state) { delete(st.Requests, id) }); err != nil {
			return err
		}
	}
	return nil
}
