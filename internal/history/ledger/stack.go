package ledger

import (
	"cmp"
	"slices"
)

// An upsert that keeps some fields leaves them to the changes that it beat. An entity is
// therefore a stack of changes, best first, in which the first to set a field decides that field.
// The stack does not depend on the order in which its changes were folded.

// kept returns the fields that a change leaves to those beneath it. A deletion leaves none.
func kept(h *Header) Fields {
	if isDeletion(h) {
		return 0
	}
	return h.Keep
}

// byRank returns the order of some changes to one entity, best first. A change that
// overwrites, and all that follow it, beat those that were logged before it.
func byRank(changes []*Header) func(a, b *Header) int {
	overwritesBefore := func(h *Header) (n int) {
		for _, other := range changes {
			if other.Overwrite && !StrictlyBefore(h.Position, other.Position) {
				n++
			}
		}
		return n
	}
	return func(a, b *Header) int {
		return cmp.Or(cmp.Compare(overwritesBefore(b), overwritesBefore(a)), Compare(b, a))
	}
}

func headersOf(entries []importedHeader) []*Header {
	headers := make([]*Header, len(entries))
	for i, e := range entries {
		headers[i] = e.Header
	}
	return headers
}

// stackBeneath returns the entries, among some, that the winner of their entity needs, best first.
func stackBeneath(winner *Header, losers []importedHeader) (stack []importedHeader) {
	rank := byRank(append(headersOf(losers), winner))
	slices.SortFunc(losers, func(a, b importedHeader) int { return rank(a.Header, b.Header) })

	undecided := kept(winner)
	var idle []*Header
	for _, e := range losers {
		decides := undecided&^kept(e.Header) != 0
		if decides || e.Overwrite && undecided != 0 {
			stack = append(stack, e)
		}
		if !decides && e.Overwrite {
			idle = append(idle, e.Header)
		}
		undecided &= kept(e.Header)
	}

	// An overwrite that decides no field stays only if the others would rank otherwise without it.
	for _, overwrite := range slices.Backward(idle) {
		without := slices.DeleteFunc(slices.Clone(stack), func(e importedHeader) bool { return e.Header == overwrite })
		rest := append([]*Header{winner}, headersOf(without)...)
		if slices.IsSortedFunc(rest, byRank(rest)) {
			stack = without
		}
	}
	return stack
}

// beneath returns the upserts that give an entity the fields which its winner keeps.
func (s *state) beneath(t entity) (upserts []*Header) {
	for _, e := range t.Beneath {
		if !isDeletion(e.Header) && !s.replacedSince(t, e) {
			upserts = append(upserts, e.Header)
		}
	}
	return upserts
}

// Merge makes one change of those that a view's inputs have for each entity. The merged change has the
// place and the header of the best of them. All other inputs are returned as they are.
func Merge(inputs []*Entry) []*Entry {
	stacks := stacksOf(inputs)
	if stacks == nil {
		return inputs
	}
	merged := make([]*Entry, 0, len(inputs))
	for _, c := range inputs {
		key, _ := KeyOf(&c.Header)
		switch stack := stacks[key]; {
		case stack == nil && !c.givesKeptFields():
			merged = append(merged, c)
		case stack == nil:
			merged = append(merged, flatten([]*Entry{c}))
		case stack[0] == c:
			merged = append(merged, flatten(stack))
		}
	}
	return merged
}

// stacksOf returns the changes of each entity that has several, best first. It is nil if no change keeps a field.
func stacksOf(inputs []*Entry) map[Key][]*Entry {
	if !slices.ContainsFunc(inputs, func(c *Entry) bool { return kept(&c.Header) != 0 }) {
		return nil
	}
	stacks := map[Key][]*Entry{}
	first := make(map[Key]*Entry, len(inputs))
	for _, c := range inputs {
		key, ofEntity := KeyOf(&c.Header)
		switch {
		case !ofEntity:
		case first[key] == nil:
			first[key] = c
		case stacks[key] == nil:
			stacks[key] = []*Entry{first[key], c}
		default:
			stacks[key] = append(stacks[key], c)
		}
	}
	for _, stack := range stacks {
		headers := make([]*Header, len(stack))
		for i, c := range stack {
			headers[i] = &c.Header
		}
		rank := byRank(headers)
		slices.SortFunc(stack, func(a, b *Entry) int { return rank(&a.Header, &b.Header) })
	}
	return stacks
}

// flatten lays the changes of a stack over each other.
func flatten(stack []*Entry) *Entry {
	flat := &Entry{Header: stack[0].Header}
	flat.Keep = 0 // it has all its fields
	for _, c := range slices.Backward(stack) {
		flat.Value = c.Over(flat.Value)
		flat.Ignored = append(flat.Ignored, c.Ignored...)
	}
	for _, c := range stack[1:] {
		flat.Beneath = append(flat.Beneath, c.Seq)
	}
	return flat
}
