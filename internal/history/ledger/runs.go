package ledger

import (
	"slices"

	"github.com/winnow/winnow/schema"
)

// runKey names one run of an import, since a later import may use the name again.
type runKey struct {
	Name string
	// Start is the Seq of its start, or 0 if it has none.
	Start int64
}

// run is how far one import has come.
type run struct {
	// Opener is its start, or its finish if it has none. It is nil while only its changes have come.
	Opener *Header
	Finish *Header
	// Last is its latest change, and Follower the opener of the first import after it.
	Last     *Header
	Follower *Header
	Changes  int
	Upserts  int
}

func (r run) failed() bool { return r.Finish != nil && r.Finish.ImportFailed }

func (r run) whole() bool {
	return r.Finish != nil && !r.Finish.ImportFailed && r.Upserts >= r.Finish.ImportCount
}

func (s *state) run(key runKey) run {
	r, _ := s.Runs.get(key)
	return r
}

func (s *state) addToRun(e importedHeader) {
	r := s.run(e.Import)
	r.Changes++
	if r.Last == nil || r.Last.Seq < e.Seq {
		r.Last = e.Header
	}
	if isUpsert(e.Header) {
		r.Upserts++
	}
	if e.Type == schema.ImportFinished && r.Finish == nil {
		r.Finish = e.Header
	}
	if e.Type == schema.ImportStarted || e.Header == r.Finish && e.Import.Start == 0 {
		r.Opener = e.Header
		r.Follower = s.open(e)
	}
	s.Runs.put(e.Import, r)

	if !r.whole() {
		if s.Unfinished == nil {
			s.Unfinished = map[runKey]bool{}
		}
		s.Unfinished[e.Import] = true
		return
	}
	delete(s.Unfinished, e.Import)
	if r.Finish.ImportReplace && r.Opener != nil && !s.outdated(r) {
		s.Replacing = e.Import
	}
}

// open notes that an import has begun. It returns the opener of a newer one, if there is one already.
func (s *state) open(e importedHeader) (follower *Header) {
	if newest := s.run(s.Newest); newest.Opener != nil {
		if Follows(newest.Opener, e.Header) {
			return newest.Opener
		}
		newest.Follower = e.Header
		s.Runs.put(s.Newest, newest)
	}
	s.Newest = e.Import
	return nil
}

// outdated reports whether an import that opened after r has replaced the suite.
func (s *state) outdated(r run) bool {
	replacing := s.run(s.Replacing)
	return replacing.Opener != nil && r.Opener != nil && Follows(replacing.Opener, r.Opener)
}

// list returns a copy of an entity's ListedBy, with one more import and without those that no longer matter.
func (s *state) list(listedBy []runKey, key runKey) []runKey {
	// A test that this many later imports have upserted is newer than the listing of an earlier one.
	const most = 8
	kept := slices.DeleteFunc(slices.Clone(listedBy), func(old runKey) bool {
		r := s.run(old)
		deletesNothing := r.failed() || r.Finish != nil && !r.Finish.ImportReplace
		return old == key || deletesNothing || s.outdated(r)
	})
	return append(kept[max(0, len(kept)-most):], key)
}

// naming is what is known of one name of import. It says which run a change belongs to.
type naming struct {
	// Starts are in log order.
	Starts      []*Header
	FirstFinish *Header
	// FirstSeq and Frontier cover the changes with the name.
	FirstSeq int64
	Frontier frontier
}

// owner returns the Start of a change's run: the last to start before it.
func (n *naming) owner(h *Header) int64 {
	if h.Type == schema.ImportStarted {
		return h.Seq
	}
	for _, start := range slices.Backward(n.Starts) {
		if LoggedBefore(start.Position, h.Position) {
			return start.Seq
		}
	}
	return n.firstRun()
}

// firstRun is the run of a change that no start precedes. Such a change has
// overtaken the first start, unless the first run finished without one.
func (n *naming) firstRun() int64 {
	if len(n.Starts) == 0 || n.FirstFinish != nil && !LoggedBefore(n.Starts[0].Position, n.FirstFinish.Position) {
		return 0
	}
	return n.Starts[0].Seq
}

// learn takes in a change with the name, and reports whether it moves changes
// within the given bounds to another run.
func (n *naming) learn(h *Header) (moves func(bounds frontier) bool) {
	firstRun := n.firstRun()
	switch h.Type {
	case schema.ImportStarted:
		at := len(n.Starts)
		for at > 0 && Follows(n.Starts[at-1], h) {
			at--
		}
		n.Starts = slices.Insert(n.Starts, at, h)
	case schema.ImportFinished:
		n.FirstFinish = earliest(n.FirstFinish, h)
	}
	return func(bounds frontier) bool {
		return n.firstRun() != firstRun || h.Type == schema.ImportStarted && !bounds.all(StrictlyBefore, h.Position)
	}
}
