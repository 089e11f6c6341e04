package ledger

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/schema"
)

// Log folds a project's changes forward. The zero Log is empty. It is not safe for concurrent use.
//
// It has a settled state, and the recent changes after it. A release sees the
// settled state and those of the recent changes that were logged before it.
type Log struct {
	seq        int64
	settled    state
	settledSeq int64
	recent     []importedHeader
	// current is the settled state with all recent changes. It is nil until it is needed.
	current *state

	names map[string]*naming
	// learnt is the last change that names reflects. It is past seq after starting over.
	learnt int64

	// touched has the entities that may have changed since Reported. nil stands for all.
	touched map[Key]bool
}

// Fold returns the log of some changes, which are in order of Seq.
func Fold(headers []Header) *Log {
	log := &Log{}
	if len(headers) > 0 {
		log.Append(headers, headers[len(headers)-1].Seq) // with nothing settled, it never starts over
	}
	return log
}

// Seq is the last change that the log has.
func (l *Log) Seq() int64 { return l.seq }

// SettledSeq is the last change that a checkpoint would hold.
func (l *Log) SettledSeq() int64 { return l.settledSeq }

// Append folds in the changes after Seq and up to another, and returns those that
// lost on arrival.
//
// Rarely, the start of an import arrives so late that it claims changes which are
// settled. The log then starts over with that knowledge, and Seq goes back to 0.
// So callers append in a loop, until Seq is where they want it.
func (l *Log) Append(headers []Header, upTo int64) (lost []*Header) {
	for _, header := range headers {
		if !matters(&header) {
			continue
		}
		if l.learn(&header) {
			*l = Log{names: l.names, learnt: l.learnt}
			return nil
		}
		e := importedHeader{Header: &header, Import: l.runOf(&header)}
		l.recent = append(l.recent, e)
		if l.advance(e) {
			lost = append(lost, e.Header)
		}
	}
	l.seq = upTo
	return lost
}

func matters(h *Header) bool {
	_, ofEntity := KeyOf(h)
	return ofEntity || h.ImportName != "" || h.Type == schema.ResultRecorded && h.Release != Unreadable
}

// learn notes a change's import, and reports whether the log must start over.
func (l *Log) learn(h *Header) (startOver bool) {
	if h.ImportName == "" || h.Seq <= l.learnt {
		return false
	}
	l.learnt = h.Seq
	if l.names == nil {
		l.names = map[string]*naming{}
	}
	name := l.names[h.ImportName]
	if name == nil {
		name = &naming{FirstSeq: h.Seq}
		l.names[h.ImportName] = name
	}
	moves := name.learn(h)
	moved := name.FirstSeq < h.Seq && moves(name.Frontier)
	name.Frontier.add(h.Position)
	if !moved {
		return false
	}
	if name.FirstSeq <= l.settledSeq && moves(l.settled.Frontier) {
		return true
	}
	for i := range l.recent {
		if l.recent[i].ImportName == h.ImportName {
			l.recent[i].Import = l.runOf(l.recent[i].Header)
		}
	}
	l.current = nil
	l.touched = nil
	return false
}

func (l *Log) runOf(h *Header) runKey {
	if h.ImportName == "" {
		return runKey{}
	}
	return runKey{h.ImportName, l.names[h.ImportName].owner(h)}
}

// advance adds the newest recent change to the current state, if that is being kept.
func (l *Log) advance(e importedHeader) (lost bool) {
	if l.current == nil {
		l.touched = nil
		return false
	}
	replacing := l.current.Replacing
	lost = l.current.add(e)
	if l.current.Replacing != replacing {
		l.touched = nil
	}
	if key, ok := KeyOf(e.Header); ok && l.touched != nil {
		l.touched[key] = true
	}
	return lost
}

func (l *Log) head() *state {
	if l.current == nil {
		l.current = l.settled.branch()
		for _, e := range l.recent {
			l.current.add(e)
		}
	}
	return l.current
}

// Touched returns the entities that may have changed since Reported was last called.
// If all is set, any may have.
func (l *Log) Touched() (keys []Key, all bool) {
	return slices.Collect(maps.Keys(l.touched)), l.touched == nil
}

// Reported makes Touched start afresh.
func (l *Log) Reported() {
	l.head()
	l.touched = map[Key]bool{}
}

// Settle frees the memory of all but the last keep changes. It stops at the first
// that was logged after a request, unless that is nil.
func (l *Log) Settle(keep int, request *Position) {
	n := 0
	for n < len(l.recent)-keep && (request == nil || LoggedBefore(l.recent[n].Position, *request)) {
		l.settled.add(l.recent[n])
		l.settledSeq = l.recent[n].Seq
		n++
	}
	clear(l.recent[:n])
	l.recent = l.recent[n:]

	// What current holds of settled changes is a copy, which is dropped once that pays.
	if l.current != nil && len(l.current.Entities.Own)+len(l.current.Results.Own) > 4*len(l.recent)+1000 {
		l.current = nil
		l.head()
	}
}

// Weight is about how many headers the log holds.
func (l *Log) Weight() int {
	s := &l.settled
	return len(l.recent) + 2*s.Entities.size() + RecentRuns/2*s.Results.size() + 3*s.Runs.size()
}
