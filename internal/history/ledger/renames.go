package ledger

import (
	"cmp"
	"maps"
	"slices"
)

// Rename says that a test which is gone lives on under another id. It is stored as JSON, so its fields must keep their names.
type Rename struct {
	From, To string
	// Seq is the last upsert that gave its text under the old id.
	Seq int64
}

// Renames returns the tests whose ids have changed, in order of their old ids. A test succeeds
// one that is gone if it came after that one's last text, and with the same text.
func (v *View) Renames() (renames []Rename) {
	s := v.state
	gone := map[string]entity{}
	heirs := map[int64][]entity{}
	for key, t := range s.Entities.all() {
		if t.LastText != nil && !s.live(t) {
			gone[key.ID] = t
			heirs[t.LastText.Text] = nil
		}
	}
	if len(gone) == 0 {
		return nil
	}
	for _, t := range s.Entities.all() {
		if t.LastText == nil {
			continue
		}
		for _, text := range slices.Compact([]int64{t.FirstUpsert.Text, t.LastText.Text}) {
			if others, isWanted := heirs[text]; isWanted {
				heirs[text] = append(others, t)
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(gone)) {
		t, found := gone[id], true
		for steps := 0; found && !s.live(t) && steps <= len(gone); steps++ { // clocks that disagree can make a circle
			t, found = s.successor(t, heirs[t.LastText.Text])
		}
		if found && s.live(t) {
			renames = append(renames, Rename{From: id, To: t.Winner.Entity, Seq: gone[id].LastText.Seq})
		}
	}
	return renames
}

// successor chooses among the tests with the text of one that is gone. It takes the first with the same title,
// or else the first of all. It does not guess between several that are live.
func (s *state) successor(gone entity, alike []entity) (_ entity, found bool) {
	const mostCompared = 100 // the same steps in so many tests are a template, and say nothing
	if len(alike) > mostCompared {
		return entity{}, false
	}
	later := slices.DeleteFunc(slices.Clone(alike), func(t entity) bool { return !Follows(t.FirstUpsert, gone.LastText) })
	slices.SortFunc(later, func(a, b entity) int { return cmp.Compare(a.FirstUpsert.Seq, b.FirstUpsert.Seq) })
	if at := slices.IndexFunc(later, func(t entity) bool { return t.FirstUpsert.Title == gone.LastText.Title }); at >= 0 {
		return later[at], true
	}
	if living := slices.DeleteFunc(slices.Clone(later), func(t entity) bool { return !s.live(t) }); len(later) == 0 || len(living) > 1 {
		return entity{}, false
	}
	return later[0], true
}
