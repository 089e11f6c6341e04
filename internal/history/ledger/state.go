package ledger

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/schema"
)

// state is the fold of some changes. Its size follows the suite, not the log.
// Its fields are exported for the checkpoint's encoder.
type state struct {
	Entities layer[Key, entity]
	// Results has the recent ones of each series, oldest first. A stored list is never changed.
	Results layer[series, []*Header]
	Runs    layer[runKey, run]
	// Unfinished has the imports that are open, or that failed.
	Unfinished map[runKey]bool
	// Newest is the last import to open, and Replacing the last whole one that deletes what it lacks.
	Newest    runKey
	Replacing runKey
	Frontier  frontier
}

// importedHeader is a change, and the import that it belongs to.
type importedHeader struct {
	*Header
	Import runKey
}

// branch returns a state that goes on from s, and leaves s as it is.
func (s *state) branch() *state {
	return &state{
		Entities:   s.Entities.branch(),
		Results:    s.Results.branch(),
		Runs:       s.Runs.branch(),
		Unfinished: maps.Clone(s.Unfinished),
		Newest:     s.Newest,
		Replacing:  s.Replacing,
		Frontier:   slices.Clone(s.Frontier),
	}
}

// add folds one change in, and reports whether it lost to one that was there.
func (s *state) add(e importedHeader) (lost bool) {
	s.Frontier.add(e.Position)
	if e.ImportName != "" {
		s.addToRun(e)
	}
	if e.Type == schema.ResultRecorded {
		s.addResult(e.Header)
	}
	if key, ok := KeyOf(e.Header); ok {
		return s.addToEntity(key, e)
	}
	return false
}

// entity is what is known of one test, requirement or configuration.
type entity struct {
	// Winner is the deciding change, and Run its import.
	Winner *Header
	Run    runKey
	// Beneath has the changes that decide the fields which the winner keeps, best first. A stored list is never changed.
	Beneath []importedHeader
	// FirstOfVersion is the earliest change with the winner's version, and FirstUpsert the earliest upsert.
	FirstOfVersion *Header
	FirstUpsert    *Header
	// LastText is the best upsert that gives a test's text. It stays when the test is deleted.
	LastText *Header
	// Overwrite is the last change that overwrote. Those logged before it count for nothing.
	Overwrite *Header
	// ListedBy has the imports that upserted it, of those that may yet delete what they lack.
	ListedBy []runKey
}

func (s *state) addToEntity(key Key, e importedHeader) (lost bool) {
	known, _ := s.Entities.get(key)
	if e.Type == schema.TestUpserted {
		known.FirstUpsert = earliest(known.FirstUpsert, e.Header)
		if e.Text != 0 && (known.LastText == nil || Compare(e.Header, known.LastText) > 0) {
			known.LastText = e.Header
		}
		if e.ImportName != "" {
			known.ListedBy = s.list(known.ListedBy, e.Import)
		}
	}
	loser := importedHeader{known.Winner, known.Run}
	lost = !known.contest(e)
	if lost {
		loser = e
	}
	if loser.Header != nil && kept(known.Winner) != 0 {
		known.Beneath = stackBeneath(known.Winner, append(slices.Clone(known.Beneath), loser))
	} else {
		known.Beneath = nil
	}
	s.Entities.put(key, known)
	return lost
}

// contest lets a change compete with the winner, and reports whether it won.
func (t *entity) contest(e importedHeader) bool {
	if t.Overwrite != nil && StrictlyBefore(e.Position, t.Overwrite.Position) {
		return false
	}
	if e.Overwrite {
		t.Overwrite = e.Header
		if t.Winner != nil && StrictlyBefore(t.Winner.Position, e.Position) {
			t.Winner = nil
		}
	}
	switch {
	case t.Winner == nil || e.Version > t.Winner.Version:
		t.FirstOfVersion = e.Header
	case e.Version == t.Winner.Version:
		t.FirstOfVersion = earliest(t.FirstOfVersion, e.Header)
	}
	if t.Winner != nil && Compare(e.Header, t.Winner) < 0 {
		return false
	}
	t.Winner = e.Header
	t.Run = e.Import
	return true
}

func earliest(known, other *Header) *Header {
	if known == nil || Follows(known, other) {
		return other
	}
	return known
}

// live reports whether an entity exists.
func (s *state) live(t entity) bool { return !isDeletion(t.Winner) && !s.replaced(t) }

// replaced reports whether an import deleted a test by lacking it. A test that was
// edited after the import started is newer than the import's listing, and stays.
// An edit that was only logged after that, or was sent again, is not, and
// neither is the rest of an import that had started earlier.
func (s *state) replaced(t entity) bool {
	if s.Replacing == (runKey{}) || t.Winner.Type != schema.TestUpserted || slices.Contains(t.ListedBy, s.Replacing) {
		return false
	}
	start := s.run(s.Replacing).Opener
	switch {
	case s.outdated(s.run(t.Run)):
		return true
	case !LoggedBefore(t.FirstUpsert.Position, start.Position):
		return false
	case t.Winner.Version > 0:
		return LoggedBefore(t.FirstOfVersion.Position, start.Position)
	case LoggedBefore(t.Winner.Position, start.Position):
		return true
	}
	return !t.Winner.Overwrite && t.Winner.EventTime < start.EventTime
}

// replacedSince reports whether an import has deleted a test since one of the changes beneath its winner.
// The winner has then made the test anew, and keeps nothing of that change.
func (s *state) replacedSince(t entity, e importedHeader) bool {
	if s.Replacing == (runKey{}) || e.Type != schema.TestUpserted || slices.Contains(t.ListedBy, s.Replacing) {
		return false
	}
	return s.outdated(s.run(e.Import)) || LoggedBefore(e.Position, s.run(s.Replacing).Opener.Position)
}
