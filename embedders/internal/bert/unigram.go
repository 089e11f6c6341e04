package bert

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// unigrams cuts each word into its likeliest pieces, as SentencePiece does (Kudo, 2018).
type unigrams struct {
	pieces  map[string]piece
	longest int // in bytes
	unknown piece
	forms   charsmap
}

type piece struct {
	number int32
	// score is the logarithm of its chance.
	score float64
}

// listedPiece is a text and its score, as a pair in JSON.
type listedPiece struct {
	text  string
	score float64
}

// UnmarshalJSON implements json.Unmarshaler.
func (p *listedPiece) UnmarshalJSON(data []byte) error {
	return json.Unmarshal(data, &[]any{&p.text, &p.score})
}

func newUnigrams(vocabulary, forms []byte, unknown int32) (u *unigrams, err error) {
	const unknownPenalty = 10
	var listed []listedPiece
	if err := json.Unmarshal(vocabulary, &listed); err != nil {
		return nil, err
	}
	u = &unigrams{pieces: make(map[string]piece, len(listed)), unknown: piece{number: unknown}}
	for number, p := range listed {
		u.pieces[p.text] = piece{int32(number), p.score}
		u.longest = max(u.longest, len(p.text))
		u.unknown.score = min(u.unknown.score, p.score-unknownPenalty)
	}
	u.forms, err = readCharsmap(forms)
	return u, err
}

func (u *unigrams) split(tokens []int32, text string, most int) []int32 {
	const wordStart = "▁"
	for word := range strings.FieldsSeq(strings.ReplaceAll(u.forms.normalize(text), wordStart, " ")) {
		if len(tokens) >= most {
			break
		}
		tokens = u.splitWord(tokens, wordStart+word)
	}
	return tokens
}

// splitWord is Viterbi's search. A run of unknown characters gives one token.
func (u *unigrams) splitWord(tokens []int32, word string) []int32 {
	// best has the likeliest way to each place: its last piece, where that starts, and the score of all.
	type way struct {
		number int32
		start  int
		score  float64
	}
	best := slices.Repeat([]way{{score: math.Inf(-1)}}, len(word)+1)
	best[0].score = 0
	for start := range word {
		_, size := utf8.DecodeRuneInString(word[start:])
		for end := start + size; end <= min(len(word), start+max(size, u.longest)); end++ {
			p, known := u.pieces[word[start:end]]
			if !known && end > start+size {
				continue
			}
			if !known {
				p = u.unknown
			}
			score := best[start].score + p.score
			if score > best[end].score {
				best[end] = way{p.number, start, score}
			}
		}
	}
	before := len(tokens)
	for end := len(word); end > 0; end = best[end].start {
		number := best[end].number
		if number != u.unknown.number || len(tokens) == before || tokens[len(tokens)-1] != number {
			tokens = append(tokens, number)
		}
	}
	slices.Reverse(tokens[before:])
	return tokens
}
