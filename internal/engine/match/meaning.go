package match

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/kernel"
)

// Meanings has a vector for the gist of each test and change, so that they can match with no word in common.
type Meanings struct {
	// Model names what gave the vectors. Under one Model a text always has the same.
	Model   string
	Vectors map[string]Meaning `memo:"-"`
}

// Meaning is a vector of length 1, or nil for a text that has none.
type Meaning []float32

// NewMeaning scales a vector of any length to a Meaning.
func NewMeaning(values []float32) Meaning {
	padded := kernel.NewMatrix(1, len(values)).Data
	copy(padded, values)
	length := float32(math.Sqrt(float64(kernel.Dot(padded, padded))))
	if length == 0 {
		return nil
	}
	for k := range padded {
		padded[k] /= length
	}
	return padded
}

// Cosine is 0 unless both have a vector.
func (m Meaning) Cosine(other Meaning) float32 {
	if m == nil || len(m) != len(other) {
		return 0
	}
	return kernel.Dot(m, other)
}

// Of returns the meaning of a gist. m may be nil.
func (m *Meanings) Of(gist string) Meaning {
	if m == nil {
		return nil
	}
	return m.Vectors[gist]
}

// GistOfTest is its title, or else its first step.
func GistOfTest(t *suite.Test) string {
	first, _, _ := strings.Cut(strings.TrimSpace(t.Steps), "\n")
	return cmp.Or(t.Title, first)
}

// GistOfChange is its first line.
func GistOfChange(c *suite.ProductChange) string {
	return strings.TrimSpace(notWords.ReplaceAllString(c.Title(), ""))
}

// Akin returns the tests that mean much the same as a change.
func Akin(change Meaning, tests []Meaning) (akin []Hit) {
	const alike, nearBest = 0.5, 0.85
	var best float32
	for t, test := range tests {
		cosine := change.Cosine(test)
		if cosine >= alike {
			akin = append(akin, Hit{Test: int32(t), Likeness: cosine})
			best = max(best, cosine)
		}
	}
	return slices.DeleteFunc(akin, func(hit Hit) bool { return hit.Likeness < nearBest*best })

}
