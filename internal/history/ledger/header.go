// Package ledger is the one reading of a project's log. It says which change
// decides each test, what imports do, and what a release sees. The service and
// the reader of event files both use it. It has no database and no clock.
//
// To fold is to take changes one after another into a state. A Log folds headers,
// which are changes without their data, and a View names the changes whose data
// makes the suite. docs/events.md states the rules for users.
package ledger

import (
	"cmp"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/schema"
)

// Position is where and when a record was logged.
type Position struct {
	Topic     string
	Partition int
	Offset    int64
	// Logged is the record's timestamp, in milliseconds.
	Logged int64
}

// LoggedBefore reports whether a was logged before b: at a lower offset in the same
// partition, or with a timestamp that is not later in another.
func LoggedBefore(a, b Position) bool {
	if samePartition(a, b) {
		return a.Offset < b.Offset
	}
	return a.Logged <= b.Logged
}

// StrictlyBefore is Before without the ties.
func StrictlyBefore(a, b Position) bool { return LoggedBefore(a, b) && !LoggedBefore(b, a) }

// Order is -1 if a is Earlier than b, 1 if b is Earlier than a, and else 0.
func Order(a, b Position) int {
	switch {
	case StrictlyBefore(a, b):
		return -1
	case StrictlyBefore(b, a):
		return 1
	}
	return 0
}

func samePartition(a, b Position) bool { return a.Topic == b.Topic && a.Partition == b.Partition }

// Header is a change without its data.
type Header struct {
	// Seq numbers a project's changes in the order they were stored. It may have gaps.
	Seq    int64
	Type   string
	Entity string
	// Version, then EventTime in microseconds, then Position order an entity's changes.
	Version   int64
	EventTime int64
	Position
	// Overwrite makes the change beat those logged before it, whatever that order says.
	Overwrite bool
	// Keep has the fields that the change leaves as they are.
	Keep Fields

	ImportName    string
	ImportCount   int
	ImportReplace bool
	ImportFailed  bool

	// Series and Run are of a result, and 0 if it names nothing of the kind. The results of one
	// entity and series differ only in when they ran, so later ones take the place of earlier ones.
	Series int64
	Run    int64

	// Release is the Fingerprint of the release that a result names, or Unreadable.
	Release int64
	// Text and Title are the fingerprints by which a test is known under another id. They are 0 if an upsert does not give them.
	Text  int64
	Title int64
	// Vouched is true of a request or a decision whose token's name the service itself has set.
	Vouched bool
	// Quiet marks a change read again by a rebuild, which causes no output.
	Quiet bool
	// Size is the length of its data.
	Size int
	// Received is when it was stored, in milliseconds.
	Received int64
}

// Unreadable is the Release of a result whose data was pruned before headers had that field. Such a result counts for nothing.
const Unreadable = -1

// Fingerprint stands for a text in a header. It is above 0, but for no text. It is stored, so it must not change.
func Fingerprint(s string) int64 {
	if s == "" {
		return 0
	}
	return int64(xxhash.Sum64String(s)>>1) | 1
}

// time is the EventTime, but a result is never later than when it was logged.
func (h *Header) time() int64 {
	if h.Type != schema.ResultRecorded {
		return h.EventTime
	}
	return h.Happened()
}

// Happened is the EventTime, or when the event was logged if that is earlier.
func (h *Header) Happened() int64 { return min(h.EventTime, h.arrival()) }

// arrival is when a change was logged, in microseconds. A producer's clock cannot put that after it was stored.
func (h *Header) arrival() int64 {
	const microseconds = 1000
	return min(h.Logged, cmp.Or(h.Received, h.Logged)) * microseconds
}

// Compare orders the changes to one entity, and results. The greatest wins.
func Compare(a, b *Header) int {
	return cmp.Or(
		cmp.Compare(a.Version, b.Version),
		cmp.Compare(a.time(), b.time()),
		cmp.Compare(a.Topic, b.Topic),
		cmp.Compare(a.Partition, b.Partition),
		cmp.Compare(a.Offset, b.Offset),
	)
}

// Follows reports whether a comes after b in the log. Compare breaks ties.
func Follows(a, b *Header) bool { return cmp.Or(Order(a.Position, b.Position), Compare(a, b)) > 0 }

// Decisions are the types of event in which someone decides on a release. Their Entity is its name.
var Decisions = []string{schema.ReleaseApproved, schema.ReleaseWithdrawn, schema.TestWaived}

// The kinds of entity.
const (
	Test          = "test"
	Requirement   = "requirement"
	Configuration = "configuration"
)

// Key names an entity: a thing that the latest of its changes decides.
type Key struct{ Kind, ID string }

// KeyOf returns the entity that a change is to, if any.
func KeyOf(h *Header) (Key, bool) {
	switch h.Type {
	case schema.TestUpserted, schema.TestDeleted:
		return Key{Test, h.Entity}, true
	case schema.RequirementUpserted, schema.RequirementDeleted:
		return Key{Requirement, h.Entity}, true
	case schema.ProjectConfigured:
		return Key{Configuration, ""}, true
	}
	return Key{}, false
}

func isUpsert(h *Header) bool {
	return h.Type == schema.TestUpserted || h.Type == schema.RequirementUpserted
}

func isDeletion(h *Header) bool {
	return h.Type == schema.TestDeleted || h.Type == schema.RequirementDeleted
}

// frontier bounds a set of positions. For each partition it has the greatest offset and timestamp.
type frontier []Position

func (f *frontier) add(p Position) {
	for i := range *f {
		if bound := &(*f)[i]; samePartition(*bound, p) {
			bound.Offset = max(bound.Offset, p.Offset)
			bound.Logged = max(bound.Logged, p.Logged)
			return
		}
	}
	*f = append(*f, p)
}

// all reports whether each position of the set stands in a relation, such as Before, to p.
func (f frontier) all(relation func(a, b Position) bool, p Position) bool {
	for _, bound := range f {
		if !relation(bound, p) {
			return false
		}
	}
	return true
}

// Signature says who sent a request or a decision. It has the time of the log, and only
// a token's name that the service has set, since the sender of an event can give any.
func (h *Header) Signature(by, tokenName, note string) *schema.Signature {
	signed := &schema.Signature{By: by, Time: time.UnixMilli(h.Logged).UTC().Format(time.RFC3339), Note: note}
	if h.Vouched {
		signed.TokenName = tokenName
	}
	return signed
}
