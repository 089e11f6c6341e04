package service

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/minimize"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// question is all that the pipeline is given for one answer.
type question struct {
	*snapshot
	settings schema.Settings
	facts    minimize.Facts
	earlier  [][]byte // the releases that facts came from
}

// question reads a view for a request, or for the draft if that is nil. earlier
// gives the last n releases before it.
func (m *memory) question(ctx context.Context, v *view, r *store.Request, earlier func(n int) ([][]byte, error)) (q question, err error) {
	if q.snapshot, err = m.snapshot(ctx, v.inputs); err != nil {
		return q, err
	}
	if q.settings, err = m.settings(ctx, q.snapshot, r); err != nil {
		return q, err
	}
	if q.earlier, err = earlier(releasesNeeded(q.settings.Rules)); err != nil {
		return q, err
	}
	q.facts, err = m.facts(ctx, v, q.snapshot, q.settings.Rules, q.earlier)
	return q, err
}

// settings lays a request's fields over the project's defaults. A request for
// another embedder takes neither the default one's options nor its similarity.
func (m *memory) settings(ctx context.Context, snap *snapshot, r *store.Request) (merged schema.Settings, err error) {
	if len(snap.Tests) == 0 {
		return merged, minimize.ErrNoTests
	}
	if r == nil {
		return snap.defaults, nil
	}
	changes, err := m.fetch(ctx, []int64{r.Seq})
	if err != nil {
		return merged, err
	}
	asked, _ := changes[0].value.(schema.Settings)
	defaults := snap.defaults
	if asked.Embedder != "" && asked.Embedder != cmp.Or(defaults.Embedder, "tfidf") {
		defaults.Options, defaults.Similarity = nil, ""
	}
	fields := map[string]json.RawMessage{}
	for _, layer := range []schema.Settings{defaults, asked} {
		var set map[string]json.RawMessage
		if err := json.Unmarshal(event.JSON(layer), &set); err != nil {
			return merged, err
		}
		maps.Copy(fields, set)
	}
	err = json.Unmarshal(event.JSON(fields), &merged)
	return merged, err
}

func releasesNeeded(rules schema.Rules) int {
	if minimize.NeedsBaseline(rules) {
		return max(1, minimize.ReleasesNeeded(rules))
	}
	return minimize.ReleasesNeeded(rules)
}

// earlierReleases returns up to n releases that succeeded before r under other
// names, latest first, each by its latest request.
func (j *job) earlierReleases(ctx context.Context, r *store.Request, n int) (digests [][]byte, err error) {
	if n == 0 {
		return nil, nil
	}
	answered, err := j.store.Requests(ctx, j.project, "", store.Answered)
	if r != nil {
		answered = slices.DeleteFunc(answered, func(o store.Request) bool { return o.Name == r.Name || !before(o.Position, r.Position) })
	}
	for len(answered) > 0 && len(digests) < n {
		last := latest(answered)
		digests = append(digests, last.Digest)
		answered = slices.DeleteFunc(answered, func(o store.Request) bool { return o.Name == last.Name })
	}
	return digests, err
}

// latest returns the last of some requests in the log. One that has not come back from Kafka goes by when it was accepted.
func latest(requests []store.Request) store.Request {
	last := requests[0]
	for _, r := range requests[1:] {
		if logged := r.Seq != 0 && last.Seq != 0; logged && before(last.Position, r.Position) || !logged && r.Received > last.Received {
			last = r
		}
	}
	return last
}

func (m *memory) facts(ctx context.Context, v *view, snap *snapshot, rules schema.Rules, earlier [][]byte) (minimize.Facts, error) {
	facts := minimize.Facts{Requirements: snap.Requirements, Results: snap.Results}
	if len(rules.Pin) > 0 {
		facts.Deleted = v.deletedTests()
	}
	for i, digest := range earlier {
		release, err := m.store.Release(ctx, digest, true)
		if err != nil {
			return facts, err
		}
		if i == 0 && minimize.NeedsBaseline(rules) {
			baseline, err := m.snapshot(ctx, release.Inputs)
			if err != nil {
				return facts, err
			}
			facts.Baseline = &baseline.Suite
		}
		if i < minimize.ReleasesNeeded(rules) {
			var past schema.Recommendation
			if err := addDetail(&past, release.Detail); err != nil {
				return facts, err
			}
			facts.Skipped = append(facts.Skipped, minimize.Skipped(&past))
		}
	}
	return facts, nil
}
