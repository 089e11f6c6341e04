package settings

import (
	"cmp"
	"encoding/json"
	"maps"

	"github.com/winnow/winnow/schema"
)

// What is used when a request and its project name none.
const (
	DefaultEmbedder = "tfidf"
	DefaultBudget   = "50%"
)

// Phrases names DefaultEmbedder with its option features set to that, as the strategy Winnow has it where no embedder is named.
const Phrases = "phrases"

// NoMatcher is the MatchWith that has changes matched by their words alone.
const NoMatcher = "none"

// Merge lays a request's fields over a project's defaults. A request for another
// embedder takes neither the default one's options nor its similarity, and one for another
// strategy not its version. A budget and a confidence take each other's place.
func Merge(defaults, asked schema.Settings) (merged schema.Settings, err error) {
	if asked.Embedder != "" && asked.Embedder != cmp.Or(defaults.Embedder, DefaultEmbedder) {
		defaults.Options = nil
		defaults.Similarity = ""
	}
	if asked.Strategy != "" && asked.Strategy != cmp.Or(defaults.Strategy, Winnow) {
		defaults.StrategyVersion = 0
	}
	if asked.Budget != "" || asked.Confidence != "" {
		defaults.Budget = ""
		defaults.Confidence = ""
	}
	fields := map[string]json.RawMessage{}
	for _, layer := range []schema.Settings{defaults, asked} {
		var set map[string]json.RawMessage
		if err := convert(layer, &set); err != nil {
			return merged, err
		}
		maps.Copy(fields, set)
	}
	err = convert(fields, &merged)
	return merged, err
}

func convert(from, into any) error {
	encoded, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
}
