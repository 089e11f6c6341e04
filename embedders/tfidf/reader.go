package tfidf

import "github.com/winnow/winnow/internal/engine/wording"

// reader counts the features of one test after another.
type reader struct {
	lines    wording.Reader
	marks    []mark // for each feature
	test     uint32
	features []uint32
}

type mark struct{ test, times uint32 }

// read returns the distinct features of a test, valid until the next call, and leaves how often each occurs in marks.
func (r *reader) read(l *wording.Lexicon, test string, learning bool) []uint32 {
	r.test++
	r.features = r.features[:0]
	for features := range r.lines.Lines(l, test, learning) {
		r.marks = append(r.marks, make([]mark, len(l.Hashes)-len(r.marks))...)
		for _, f := range features {
			m := &r.marks[f]
			if m.test != r.test {
				*m = mark{test: r.test}
				r.features = append(r.features, f)
			}
			m.times++
		}
	}
	return r.features
}
