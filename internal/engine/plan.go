package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/engine/text"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

// Covering reports whether a strategy promises to cover every requirement.
func Covering(strategy string) bool {
	return strategy == settings.Winnow || strategy == settings.RTM || strategy == settings.RandomReq
}

// Plan is a request with every choice made.
type Plan struct {
	// Budget is not used if there is a Confidence.
	Budget     string
	Confidence string
	Method     schema.Method
	// Tuning, Weights and FixedWeights, which stops learning, are for the strategy Winnow. Only the evaluation changes them.
	Tuning       search.Tuning
	Weights      forecast.Weights
	FixedWeights bool
	// Embedder is the plugin's description, and Options all that it is opened
	// with, the operator's own included.
	Embedder plugins.Embedder
	Options  map[string]string
	// Matcher is the plan of the embedder that matches changes with tests by their meaning, or nil.
	Matcher *Plan
	// Approximate treats a suite of any size as a large one. Only tests and the evaluation set it.
	Approximate bool

	warnings []string
}

func newPlan(ctx context.Context, plugs *host.Host, s schema.Settings) (*Plan, error) {
	if err := settings.Check(s); err != nil {
		return nil, Refuse("%v", err)
	}
	p := &Plan{
		Budget:     cmp.Or(strings.TrimSpace(s.Budget), settings.DefaultBudget),
		Confidence: strings.TrimSpace(s.Confidence),
		Tuning:     search.DefaultTuning,
		Weights:    forecast.Shipped(),
		Method: schema.Method{
			Strategy:        cmp.Or(s.Strategy, settings.Winnow),
			StrategyVersion: cmp.Or(s.StrategyVersion, settings.LatestVersion(s.Strategy)),
			Embedder:        cmp.Or(s.Embedder, settings.DefaultEmbedder),
			Options:         schema.Options{},
			Similarity:      s.Similarity,
			Preprocess:      cmp.Or(s.Preprocess, settings.Raw),
			Seed:            1,
			Rules:           s.Rules,
		},
	}
	m := &p.Method
	if s.Seed != nil {
		m.Seed = *s.Seed
	}
	if m.Strategy == settings.RTM {
		m.Init = cmp.Or(s.Init, 2)
		m.Repair = on(s.Repair)
	} else if s.Init != 0 || on(s.Repair) {
		p.warnings = append(p.warnings, "init and repair are for the strategy rtm, and were not used")
	}

	wantsPhrases := s.Embedder == settings.Phrases || s.Embedder == "" && m.Strategy == settings.Winnow
	if wantsPhrases {
		m.Embedder = settings.DefaultEmbedder
	}
	var err error
	if p.Embedder, err = plugs.Describe(ctx, m.Embedder); err != nil {
		return nil, err
	}
	if wantsPhrases { // unless an option says otherwise
		p.Embedder.Options = slices.Clone(p.Embedder.Options)
		for i, o := range p.Embedder.Options {
			if o.Name == "features" {
				p.Embedder.Options[i].Default = settings.Phrases
			}
		}
	}
	if p.Options, err = plugs.Options(p.Embedder, s.Options); err != nil {
		return nil, err
	}
	m.EmbedderVersion = p.Embedder.Version
	for _, o := range p.Embedder.Options {
		if o.PerRequest {
			m.Options[o.Name] = p.Options[o.Name]
		}
	}

	if p.Embedder.Level == plugins.Words {
		m.Similarity = cmp.Or(m.Similarity, settings.WMD)
	} else if m.Similarity = cmp.Or(m.Similarity, settings.Cosine); m.Similarity == settings.WMD {
		return nil, Refuse("similarity: wmd needs a word-level embedder such as word2vec, and %s embeds whole tests", m.Embedder)
	}
	return p, p.planMatcher(ctx, plugs, s.MatchWith)
}

// Forecasts reports whether the plan's strategy weighs changes and history. It then also
// heeds opposites, priorities and stubs, and looks ahead to other releases.
func (p *Plan) Forecasts() bool { return forecasts(&p.Method) }

func forecasts(m *schema.Method) bool { return m.Strategy == settings.Winnow && m.StrategyVersion > 1 }

// blends reports whether the ranking goes by the tests' wording as well as by the embedder, whose vectors say nothing of that.
func (p *Plan) blends() bool { return p.Forecasts() && !p.Embedder.Sparse }

func (p *Plan) isExact(tests int) bool { return tests <= similarity.ExactLimit && !p.Approximate }

// countsItself reports whether the pipeline does the default embedder's work.
// A plugin would have to send all their vectors again after each edit.
func (p *Plan) countsItself() bool {
	isDefault := p.Method.Embedder == settings.DefaultEmbedder && p.Options["features"] == settings.Phrases
	return isDefault && p.Method.Similarity == settings.Cosine && p.Forecasts()
}

// spaceKey is equal for plans that compare so many tests in the same way.
func (p *Plan) spaceKey(tests int) string {
	return fmt.Sprint(p.ModelKey(), " ", p.Method.Similarity, " ", p.isExact(tests), p.countsItself())
}

// ModelKey is equal for plans that open the same model and give it the same text.
func (p *Plan) ModelKey() string {
	return fmt.Sprintf("%q %q %q %q %d", p.Embedder.Name, p.Embedder.Version, p.Options, p.Method.Preprocess, p.Config(nil).Seed)
}

// Config is what the plan's model is opened with. Only models that are trained
// get the request's seed, so that the others serve every seed.
func (p *Plan) Config(state []byte) plugins.Config {
	config := plugins.Config{Options: p.Options, Seed: 1, State: state}
	if p.Embedder.Learning == plugins.Warm || p.Embedder.Learning == plugins.Once {
		config.Seed = p.Method.Seed
	}
	return config
}

// Input is a text as the plan's embedder gets it.
func (p *Plan) Input(raw string) string {
	s := text.Preprocess(p.Method.Preprocess, raw)
	if p.Embedder.Level == plugins.Words {
		return text.Spaced(s)
	}
	return s
}

func on(flag *bool) bool { return flag != nil && *flag }
