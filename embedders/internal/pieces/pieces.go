// Package pieces embeds text that is longer than a hosted model takes.
package pieces

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/winnow/winnow/plugins"
)

// Embed cuts each input into pieces of at most limit bytes, and has embed give a
// vector for each. An input's vector is the mean of its pieces' by their length,
// at unit length. A blank input is not sent, and has no vector.
//
// The models count tokens, but a token is never less than a byte.
func Embed(inputs []string, limit int, embed func(pieces []string) ([][]float32, error)) ([]plugins.Vector, error) {
	var pieces []string
	var owners []int
	for i, input := range inputs {
		for rest := input; rest != ""; {
			piece := rest[:cut(rest, limit)]
			if rest = rest[len(piece):]; strings.TrimSpace(piece) != "" {
				pieces, owners = append(pieces, piece), append(owners, i)
			}
		}
	}
	embedded, err := embed(pieces)
	if err != nil {
		return nil, err
	}
	vectors := make([]plugins.Vector, len(inputs))
	for p, values := range embedded {
		if len(values) == 0 || len(values) != len(embedded[0]) {
			return nil, fmt.Errorf("the service gave vectors of lengths %d and %d", len(embedded[0]), len(values))
		}
		v := &vectors[owners[p]]
		if v.Values == nil {
			v.Values = make([]float32, len(values))
		}
		for k, value := range values {
			v.Values[k] += value * float32(len(pieces[p]))
		}
	}
	for _, v := range vectors {
		squares := math.SmallestNonzeroFloat64
		for _, value := range v.Values {
			squares += float64(value) * float64(value)
		}
		for k, value := range v.Values {
			v.Values[k] = float32(float64(value) / math.Sqrt(squares))
		}
	}
	return vectors, nil
}

// cut returns where the first piece of s ends: after white space if there is any late enough.
func cut(s string, limit int) int {
	if len(s) <= limit {
		return len(s)
	}
	if space := strings.LastIndexAny(s[:limit], " \n\t"); space > limit/2 {
		return space + 1
	}
	for !utf8.RuneStart(s[limit]) {
		limit--
	}
	return limit
}
