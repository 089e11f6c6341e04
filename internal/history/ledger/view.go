package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// View is a project as of one cut: a line through its log, with the changes that
// count on one side. It is valid until its Log is used again.
type View struct {
	state *state
	// Unseen is a Seq below which nothing that a model learns from lies past the cut.
	Unseen int64
}

// Current returns the view of all changes.
func (l *Log) Current() *View { return &View{state: l.head(), Unseen: math.MaxInt64} }

// ErrSettled says that a request came too late for a Log. A new Log that settles
// only up to the request can give its view.
var ErrSettled = errors.New("changes after the request are settled")

// At returns what a request sees: the changes logged before it, and the whole of
// each import that was open then.
func (l *Log) At(request Position) (*View, error) {
	if !l.settled.Frontier.all(LoggedBefore, request) {
		return nil, ErrSettled
	}
	l.Settle(0, &request)
	v := &View{state: l.settled.branch(), Unseen: math.MaxInt64}
	if len(l.recent) == 0 {
		return v, nil
	}

	// In one partition all that is left lies past the cut, so a queue of requests need not each look at it.
	if !l.head().Frontier.all(samePartition, request) {
		for _, e := range l.recent {
			if LoggedBefore(e.Position, request) {
				v.state.add(e)
			}
		}
	} else if len(l.awaited(v.state)) == 0 {
		v.Unseen = l.recent[0].Seq
		return v, nil
	}

	awaited := l.awaited(v.state)
	for _, e := range l.recent {
		switch {
		case LoggedBefore(e.Position, request):
		case awaited[e.Import]:
			v.state.add(e)
		case slices.Contains(taught, e.Type) && e.Position != request:
			v.Unseen = min(v.Unseen, e.Seq)
		}
	}
	return v, nil
}

// taught are the types of change that bring text, or take it away.
var taught = []string{
	schema.TestUpserted, schema.TestDeleted, schema.RequirementUpserted, schema.RequirementDeleted, schema.ChangeRecorded, schema.ReleaseRequested,
}

// awaited returns the imports that a request sees beyond its cut. They are those
// that were open, and have a start or a finish. If the newest of them never ends well, they are also those after
// it, up to a whole one, which is most likely the same suite sent again.
func (l *Log) awaited(atCut *state) map[runKey]bool {
	head := l.head()
	awaited := map[runKey]bool{}
	for key := range atCut.Unfinished {
		if r := head.run(key); r.Opener != nil && atCut.run(key).Changes < r.Changes {
			awaited[key] = true
		}
	}
	newest := atCut.Newest
	if !atCut.Unfinished[newest] || atCut.run(newest).failed() {
		return awaited
	}
	for r := head.run(newest); !r.whole() && !r.failed() && r.Follower != nil; {
		next := l.runOf(r.Follower)
		if awaited[next] {
			break
		}
		awaited[next] = true
		r = head.run(next)
	}
	return awaited
}

// Entity is a test, a requirement or the configuration, as a view has it.
type Entity struct {
	Key
	// Winner is the change that decides it, and Beneath has those that decide the fields which the winner keeps.
	Winner  *Header
	Beneath []*Header
	Live    bool
}

// IsInput reports whether Assemble needs the entity. It needs a deleted requirement, unless that keeps its links.
func (e Entity) IsInput() bool { return e.Live || e.Kind == Requirement && e.Winner.Keep == 0 }

// Undecided returns the fields that all of the entity's changes keep.
func (e Entity) Undecided() (names []string) {
	undecided := kept(e.Winner)
	for _, h := range e.Beneath {
		undecided &= kept(h)
	}
	for place, name := range FieldNames[e.Winner.Type] {
		if undecided.has(place) {
			names = append(names, name)
		}
	}
	return names
}

// Seqs returns the changes that make the entity.
func (e Entity) Seqs() []int64 {
	seqs := []int64{e.Winner.Seq}
	for _, h := range e.Beneath {
		seqs = append(seqs, h.Seq)
	}
	return seqs
}

// Size is the length of the data of those changes.
func (e Entity) Size() int {
	size := e.Winner.Size
	for _, h := range e.Beneath {
		size += h.Size
	}
	return size
}

func (s *state) entity(key Key, t entity) Entity {
	return Entity{Key: key, Winner: t.Winner, Beneath: s.beneath(t), Live: s.live(t)}
}

// Entity returns one entity, if the view has had a change to it.
func (v *View) Entity(key Key) (Entity, bool) {
	t, ok := v.state.Entities.get(key)
	if !ok {
		return Entity{}, false
	}
	return v.state.entity(key, t), true
}

// HasHad reports whether the project has, or once had, a test.
func (v *View) HasHad(test string) bool {
	_, ok := v.state.Entities.get(Key{Kind: Test, ID: test})
	return ok
}

// Entities yields every entity, live or not, in no order.
func (v *View) Entities() iter.Seq[Entity] {
	return func(yield func(Entity) bool) {
		for key, t := range v.state.Entities.all() {
			if !yield(v.state.entity(key, t)) {
				return
			}
		}
	}
}

// InputsOf returns the Inputs that make some entities.
func (v *View) InputsOf(keys map[Key]bool) (seqs []int64) {
	for key := range keys {
		if e, known := v.Entity(key); known && e.IsInput() {
			seqs = append(seqs, e.Seqs()...)
		}
	}
	return seqs
}

// Revivable returns the upserts of tests that can be Inputs later on, whether or not they
// are now: an import that has a test brings back what an earlier import had replaced. The
// last text of a deleted test is among them, since the test may come back under another id.
func (v *View) Revivable() (seqs []int64) {
	for _, t := range v.state.Entities.all() {
		if t.LastText != nil && isDeletion(t.Winner) {
			seqs = append(seqs, t.LastText.Seq)
		}
		for _, h := range append(headersOf(t.Beneath), t.Winner) {
			if h.Type == schema.TestUpserted {
				seqs = append(seqs, h.Seq)
			}
		}
	}
	return seqs
}

// Inputs returns the changes that Assemble needs, in order of Seq.
func (v *View) Inputs() []*Header {
	inputs := slices.Collect(v.inputs)
	slices.SortFunc(inputs, func(a, b *Header) int { return cmp.Compare(a.Seq, b.Seq) })
	return inputs
}

// InputSeqs returns the Seq of each of Inputs, which is several times quicker, and the bytes of their data.
func (v *View) InputSeqs() (seqs []int64, bytes int) {
	seqs = make([]int64, 0, v.state.Entities.size())
	for h := range v.inputs {
		seqs = append(seqs, h.Seq)
		bytes += h.Size
	}
	slices.Sort(seqs)
	return seqs, bytes
}

func (v *View) inputs(yield func(*Header) bool) {
	for e := range v.Entities() {
		if !e.IsInput() {
			continue
		}
		if !yield(e.Winner) {
			return
		}
		for _, h := range e.Beneath {
			if !yield(h) {
				return
			}
		}
	}
	for _, results := range v.state.Results.all() {
		for _, h := range recent(results) {
			if !yield(h) {
				return
			}
		}
	}
}

// Import is an import that has neither finished nor failed.
type Import struct {
	run
	// MayGiveWay is true if a newer import followed it, or if it never said that it had started.
	// A view is of use without it once it has been silent for long enough.
	MayGiveWay bool
	// Unmarked is true if it has neither a start nor a finish, so that it may be only a name on plain edits.
	Unmarked bool
	// SilentSince is when its last change, or else its follower, was received.
	SilentSince int64
}

func (r run) String() string {
	if r.Finish == nil || r.failed() {
		return fmt.Sprintf("the import %q, which has %d upserts and has not finished", r.Last.ImportName, r.Upserts)
	}
	return fmt.Sprintf("the import %q, which has %d of its %d upserts", r.Last.ImportName, r.Upserts, r.Finish.ImportCount)
}

// unfinished returns the imports that are open or have failed, in order of their last change.
func (v *View) unfinished() []runKey {
	return slices.SortedFunc(maps.Keys(v.state.Unfinished), func(a, b runKey) int {
		return cmp.Compare(v.state.run(a).Last.Seq, v.state.run(b).Last.Seq)
	})
}

// Open returns the imports that the view has only a part of.
func (v *View) Open() (open []Import) {
	for _, key := range v.unfinished() {
		r := v.state.run(key)
		if r.failed() {
			continue
		}
		i := Import{run: r, Unmarked: r.Opener == nil, SilentSince: r.Last.Received}
		i.MayGiveWay = i.Unmarked || r.Follower != nil
		if r.Follower != nil {
			i.SilentSince = max(i.SilentSince, r.Follower.Received)
		}
		open = append(open, i)
	}
	return open
}

// Warnings names the imports that failed or gave way, for as long as that may
// matter: while a change of theirs decides an entity, or they are the last or
// the last but one. An import that replaces the suite ends the second reason.
func (v *View) Warnings() []string {
	s := v.state
	if len(s.Unfinished) == 0 {
		return nil
	}
	deciding := map[runKey]bool{}
	for _, t := range s.Entities.all() {
		if s.Unfinished[t.Run] && !s.replaced(t) {
			deciding[t.Run] = true
		}
	}
	var imports []string
	for _, key := range v.unfinished() {
		r := s.run(key)
		recent := key == s.Newest || !r.failed() && r.Follower != nil && r.Follower.Seq == s.run(s.Newest).Opener.Seq
		if r.Opener != nil && (deciding[key] || recent && !s.outdated(r)) {
			imports = append(imports, r.String())
		}
	}
	if len(imports) == 0 {
		return nil
	}
	return []string{incomplete + suite.Join(imports)}
}

const incomplete = "the suite may be incomplete, since an import failed or gave way, and only what had arrived of it counts: "

// IsWarning reports whether a message is one that Warnings gave.
func IsWarning(message string) bool { return strings.HasPrefix(message, incomplete) }
