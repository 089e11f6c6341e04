package text

import "strings"

// The preprocessing methods.
const (
	Raw   = "raw"   // PM3: nothing
	Lower = "lower" // PM1: lower case, and white space collapsed
	Lemma = "lemma" // PM2: Lower, then punctuation out, tokens, lemmas
)

// Methods lists the preprocessing methods.
var Methods = []string{Raw, Lower, Lemma}

// Preprocess applies one of Methods to s.
func Preprocess(method, s string) string {
	switch method {
	case Lower:
		return strings.Join(strings.Fields(strings.ToLower(s)), " ")
	case Lemma:
		tokens := Tokens(strings.ToLower(s))
		for i, token := range tokens {
			tokens[i] = LemmaOf(token)
		}
		return strings.Join(tokens, " ")
	}
	return s
}
