package ledger

import (
	"math"
	"slices"
)

// Mark is how far a request sees. The zero Mark sees nothing. It is stored as JSON, so its fields must keep their names.
type Mark struct {
	Position
	// Head is the last entry that had been stored when it was answered. Another partition may bring an earlier one after that.
	Head int64
	// Seq is the request's own entry.
	Seq int64
}

// End returns the mark of a request that would come after every entry up to head.
func End(head int64) Mark {
	return Mark{Position: Position{Partition: -1, Logged: math.MaxInt64}, Head: head, Seq: head}
}

// Sees reports whether an entry came before the request.
func (m Mark) Sees(h *Header) bool {
	return h.Seq <= m.Head && LoggedBefore(h.Position, m.Position)
}

// Seen returns those of some entries that came before the request. It reuses their list.
func (m Mark) Seen(headers []Header) []Header {
	return slices.DeleteFunc(headers, func(h Header) bool { return !m.Sees(&h) })
}

// SeqsOf returns the Seq of each of some entries.
func SeqsOf(headers []Header) []int64 {
	var seqs []int64
	for i := range headers {
		seqs = append(seqs, headers[i].Seq)
	}
	return seqs
}
