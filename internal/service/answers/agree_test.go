package answers_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/progress"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// The service looks back through its database, a replay through the stored log, and a file through its events alone.
func TestTheServiceAReplayAndAFileGiveTheSameAnswers(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		defaults fields
		maintain []string
	}{
		"by share":                {defaults: fields{"budget": "100%", "keep_failed": true}},
		"by time":                 {defaults: fields{"budget": "150s", "default_seconds": 20, "keep_changed": true}},
		"with rotation":           {defaults: fields{"budget": "40%", "max_skips": 2, "cover_changed": true}},
		"with a maintained match": {defaults: fields{"budget": "150s", "default_seconds": 20, "maintain": []string{"minilm"}}},
		"with the operator's":     {defaults: fields{"budget": "40%", "max_skips": 1}, maintain: []string{"minilm"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := servicetest.New(t, service.Config{Maintain: c.maintain, Pace: jobs.Pace{Quiet: time.Hour, Overdue: time.Hour}})
			events := randomHistory(r, rand.New(rand.NewPCG(uint64(len(name)), 1)), c.defaults)
			r.LogAll(events...)
			r.Start()
			next, err := r.Previews.Preview(t.Context(), r.Project, schema.Release{Release: "1.3"}, true)
			testbed.Must(t, err)

			stored, err := answers.ReadWholeLog(t.Context(), r.Config.Store, state.NewProject(r.Config.Store, r.Project))
			testbed.Must(t, err)
			e := engine.Engine{Plugins: r.Config.Plugins}
			recompute := func(ctx context.Context, q engine.Question) (*schema.Recommendation, error) {
				return e.Recommend(ctx, q, true)
			}
			for way, walk := range map[string]struct {
				log     *history.Log
				options history.WalkOptions
			}{
				"a replay": {stored.Log, history.WalkOptions{Maintain: c.maintain, StoredAnswer: stored.StoredAnswer}},
				"a file":   {logOfFile(t, events), history.WalkOptions{Maintain: c.maintain, Recompute: recompute}},
			} {
				requests := answeredIn(t, r)
				err := walk.log.Walk(t.Context(), requests, walk.options, func(q *history.Question, _ history.Record) error {
					want, err := stored.StoredAnswer(t.Context(), q.Request.Mark.Seq, true)
					expectSame(t, way+" of "+q.Request.Release.Release, e, q, want)
					delete(requests, q.Request.Mark.Seq)
					return err
				})
				if err != nil || len(requests) > 0 {
					t.Errorf("%s left out %v: %v", way, requests, err)
				}
				q, err := walk.log.Next(t.Context(), history.Request{Release: schema.Release{Release: "1.3"}}, walk.options)
				testbed.Must(t, err)
				expectSame(t, way+" of the next release", e, q, next.Recommendation)
			}
			expectSameReplays(t, r, logOfFile(t, events))
			if c.maintain == nil { // a file knows nothing of the operator's
				expectSameProgress(t, r, logOfFile(t, events))
			}
		})
	}
}

func expectSame(t *testing.T, what string, e engine.Engine, q *history.Question, want *schema.Recommendation) {
	t.Helper()
	got, err := e.Recommend(t.Context(), q.Question, true)
	testbed.Must(t, err)
	q.Describe(got)
	essence := func(rec *schema.Recommendation) string {
		return string(event.JSON([]any{rec.Kept, rec.Changes, rec.Risk, rec.Audit, rec.Method.MatchWith, rec.Carried, rec.Newer, rec.From, rec.Line}))
	}
	if essence(got) != essence(want) {
		t.Fatalf("%s gives\n%s\nand the service\n%s", what, essence(got), essence(want))
	}
}

func expectSameReplays(t *testing.T, r *servicetest.Rig, file *history.Log) {
	t.Helper()
	const last = 3
	served, err := r.Replays.Replay(t.Context(), r.Project, last)
	testbed.Must(t, err)
	options := replay.Options{Engine: engine.Engine{Plugins: r.Config.Plugins}, Maintain: r.Config.Maintain, Last: last}
	fromFile, err := replay.Run(t.Context(), file, options)
	testbed.Must(t, err)
	fromFile.Project = r.Project
	if !reflect.DeepEqual(served, fromFile) {
		t.Errorf("the service replays\n%+v\nand a file\n%+v", served, fromFile)
	}
}

// answeredIn returns the Seq of each request that got a recommendation. The log must have lines, chains and refusals.
func answeredIn(t *testing.T, r *servicetest.Rig) map[int64]bool {
	requests, err := r.Config.Store.Requests(t.Context(), store.Filter{Project: r.Project})
	testbed.Must(t, err)
	answered := map[int64]bool{}
	kinds := map[string]bool{}
	for _, request := range requests {
		kinds[fmt.Sprint(request.State, request.Line != "", request.Chain != "")] = true
		if request.State == store.Answered {
			answered[request.Seq] = true
		}
	}
	if len(kinds) < 4 {
		t.Fatalf("the log has only requests of the kinds %v", kinds)
	}
	return answered
}

// expectSameProgress compares that of the latest releases, but for what only the service knows: ids, and when events were logged.
func expectSameProgress(t *testing.T, r *servicetest.Rig, file *history.Log) {
	t.Helper()
	latest, err := file.Catalog().Before(t.Context(), math.MaxInt64)
	testbed.Must(t, err)
	essence := func(p *schema.Progress) string {
		p.Project = ""
		p.Request = nil
		return regexp.MustCompile(`"time":"[^"]*"`).ReplaceAllString(string(event.JSON(p)), "")
	}
	for _, request := range latest[:3] {
		served, err := r.Testing.Of(t.Context(), r.Project, request.Name)
		testbed.Must(t, err)
		fromFile, err := progress.OfLog(t.Context(), file, request.Name, engine.Engine{Plugins: r.Config.Plugins})
		testbed.Must(t, err)
		if essence(served) != essence(fromFile) {
			t.Errorf("the service has the progress\n%s\nand a file\n%s", essence(served), essence(fromFile))
		}
	}
}

func logOfFile(t *testing.T, events []schema.Event) *history.Log {
	var file bytes.Buffer
	for _, e := range events {
		file.Write(event.JSON(e))
	}
	read, err := formats.ReadOne("events.jsonl", &file, document.Options{})
	testbed.Must(t, err)
	log, err := history.FromFile(t.Context(), history.File{Headers: read.Events.Headers, Values: read.Events.Values, IDs: read.Events.IDs})
	testbed.Must(t, err)
	return log
}

// randomHistory has more releases than an answer looks back on. Some are requested again, approved
// or withdrawn. Some are candidates or hotfixes, by name or by a field, and some have tests or changes of their own.
func randomHistory(r *servicetest.Rig, rng *rand.Rand, defaults fields) (events []schema.Event) {
	words := strings.Fields("door lamp brake wiper horn mirror seat belt car vehicle")
	phrase := func() string { return words[rng.IntN(len(words))] + " " + words[rng.IntN(len(words))] }
	test := func() string { return fmt.Sprint("T", rng.IntN(20)) }
	add := func(eventType string, data fields) { events = append(events, r.Event(eventType, data)) }
	add("project.configured", defaults)
	add("test.upserted", fields{"id": "always", "title": phrase()})
	var asked []string
	for step := range 12 * history.Window {
		recent := func() string {
			return fmt.Sprint("1.", max(0, step/8-rng.IntN(4))) + []string{"", "", "", ".1"}[rng.IntN(4)]
		}
		release := recent()
		maybe := []string{"", release}[rng.IntN(2)]
		switch rng.IntN(13) {
		case 0, 1:
			add("test.upserted", fields{"id": test(), "title": phrase(), "requirements": []string{fmt.Sprint("R", rng.IntN(3))}})
		case 2:
			add("test.upserted", fields{"id": test(), "steps": phrase(), "keep": []string{"title", "requirements"}})
		case 3:
			add("test.deleted", fields{"id": test()})
		case 4:
			add("requirement.upserted", fields{"id": fmt.Sprint("R", rng.IntN(3)), "title": phrase()})
		case 5:
			add("change.recorded", fields{"id": fmt.Sprint("c", rng.IntN(30)), "text": phrase(), "release": maybe})
		case 6:
			for n := range 20 {
				status := []string{"passed", "failed"}[rng.IntN(10)/9]
				add("result.recorded", fields{"test": fmt.Sprint("T", n), "status": status, "seconds": 15 + rng.IntN(10), "release": maybe})
			}
		case 7:
			add("release.approved", fields{"release": release, "by": "Lead"})
		case 8:
			add([]string{"release.withdrawn", "test.waived"}[rng.IntN(2)], fields{"release": release, "test": test(), "by": "Lead", "note": "x"})
		default:
			request := fields{"release": release}
			if len(asked) > 0 && rng.IntN(3) == 0 {
				request[[]string{"continues", "continues", "from"}[rng.IntN(3)]] = asked[max(0, len(asked)-1-rng.IntN(3))]
			}
			switch rng.IntN(6) {
			case 0:
				request["tests"] = []fields{{"id": test() + "x", "title": phrase()}}
				request["without"] = []string{test()}
			case 1:
				request["changes"] = []fields{{"id": fmt.Sprint("c", rng.IntN(30)), "text": phrase()}}
			}
			asked = append(asked, release)
			add("release.requested", request)
		}
	}
	return events
}
