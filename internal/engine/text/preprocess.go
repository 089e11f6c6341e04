package text

import (
	"strings"

	"github.com/winnow/winnow/internal/suite/settings"
)

// Preprocess applies one of settings.Preprocessings to s.
func Preprocess(method, s string) string {
	switch method {
	case settings.Lower:
		return strings.Join(strings.Fields(strings.ToLower(s)), " ")
	case settings.Lemma:
		tokens := Tokens(strings.ToLower(s))
		for i, token := range tokens {
			tokens[i] = LemmaOf(token)
		}
		return strings.Join(tokens, " ")
	}
	return s
}
