package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// settingsFlags adds the flags that a request and a project's defaults share.
func settingsFlags(f *pflag.FlagSet, s *schema.Settings) {
	section(f, "How much to run", func(f *pflag.FlagSet) { budgetFlags(f, s) })
	section(f, "Tests to keep or to leave out", func(f *pflag.FlagSet) { ruleFlags(f, s) })
	section(f, "Covering requirements", func(f *pflag.FlagSet) { coverageFlags(f, s) })
	section(f, "How tests are chosen", func(f *pflag.FlagSet) {
		strategyFlags(f, s)
		embedderFlags(f, s)
	})
}

func budgetFlags(f *pflag.FlagSet, s *schema.Settings) {
	f.StringVar(&s.Budget, "budget", "", "a share (30%), a count (120), a time (8h) or min (default 50%)")
	f.StringVar(&s.Confidence, "confidence", "", "in place of a budget: the fewest tests that are expected to catch this `SHARE` of faults, such as 90%")
	defaultDurationFlag(f, s)
	optional(f, &s.Split, "split", "int", "part the selection into `N` shards of equal time, for as many testers", strconv.Atoi)
	optional(f, &s.ShardSeconds, "shard-time", "duration", "the longest `TIME` that one shard may take, such as 2h", plain.Seconds)
}

func defaultDurationFlag(f *pflag.FlagSet, s *schema.Settings) {
	optional(f, &s.DefaultSeconds, "default-duration", "duration", "the `TIME` of a test that has no run and no estimate, such as 10m", plain.Seconds)
}

func priorityScaleFlag(f *pflag.FlagSet, s *schema.Settings) {
	f.StringSliceVar(&s.PriorityScale, "priority-scale", nil, "your own `PRIORITIES`, highest first, such as Gold,Silver,Bronze")
}

func ruleFlags(f *pflag.FlagSet, s *schema.Settings) {
	f.StringArrayVar(&s.Pin, "pin", nil, "always keep the test with this `ID`")
	f.StringArrayVar(&s.PinLabels, "pin-label", nil, "always keep the tests with this `LABEL`")
	f.StringArrayVar(&s.PinPriorities, "pin-priority", nil, "always keep the tests with this `PRIORITY`")
	f.StringArrayVar(&s.Exclude, "exclude", nil, "never keep the test with this `ID`")
	f.StringArrayVar(&s.ExcludeLabels, "exclude-label", nil, "never keep the tests with this `LABEL`")
	f.StringArrayVar(&s.ExcludePriorities, "exclude-priority", nil, "never keep the tests with this `PRIORITY`")
	f.StringArrayVar(&s.ScopeLabels, "scope-label", nil, "consider only the tests with this `LABEL`")
	f.StringArrayVar(&s.ScopeRequirements, "scope-requirement", nil, "consider only the tests of the requirement with this `ID`")
	optional(f, &s.KeepChanged, "keep-changed", "bool", "keep the tests that are new or edited since the last release", strconv.ParseBool)
	optional(f, &s.KeepFailed, "keep-failed", "bool", "keep the tests that failed when they last ran", strconv.ParseBool)
	optional(f, &s.MaxSkips, "max-skips", "int", "skip no test more than `N` releases running", strconv.Atoi)
}

func coverageFlags(f *pflag.FlagSet, s *schema.Settings) {
	choice(f, &s.Coverage, "coverage", "which requirements must keep a test (default all)", settings.Coverages...)
	f.IntVar(&s.MinPerRequirement, "min-per-requirement", 0, "keep at least `N` tests for each requirement (default 1)")
	pairs(f, "min-tests", "keep at least N tests for one requirement, as `ID=N`", func(id, n string) (err error) {
		if s.MinTests == nil {
			s.MinTests = map[string]int{}
		}
		s.MinTests[id], err = strconv.Atoi(n)
		return err
	})
	optional(f, &s.CoverChanged, "cover-changed", "bool", "keep one more test for each requirement changed since then", strconv.ParseBool)
}

func strategyFlags(f *pflag.FlagSet, s *schema.Settings) {
	choice(f, &s.Strategy, "strategy", "how tests are chosen (default winnow)", settings.Strategies...)
	f.IntVar(&s.StrategyVersion, "strategy-version", 0, "an earlier `VERSION` of the strategy; 1 ranks by text alone (default the latest)")
	priorityScaleFlag(f, s)
	f.StringVar(&s.MatchWith, "match-with", "", "also match changes with tests by meaning, with the embedder of this `NAME`, such as minilm; or none")
	optional(f, new(*int), "init", "int", "for rtm: the paper's initialisation, 1, 2 or 3 (default 2)", func(text string) (_ int, err error) {
		s.Init, err = strconv.Atoi(text)
		if s.Init < 1 || s.Init > 3 {
			err = fmt.Errorf("must be 1, 2 or 3")
		}
		return 0, err
	})
	optional(f, &s.Repair, "repair", "bool", "for rtm: repair children that lose a requirement", strconv.ParseBool)
}

func embedderFlags(f *pflag.FlagSet, s *schema.Settings) {
	f.StringVar(&s.Embedder, "embedder", "",
		"`NAME` of the embedder: phrases (the default), tfidf, word2vec, glove, fasttext, minilm, or any of winnow plugins list")
	choice(f, &s.Preprocess, "preprocess", "what is done to the text first (default raw)", settings.Preprocessings...)
	choice(f, &s.Similarity, "similarity", "how tests are compared (default cosine, or wmd for word vectors)", settings.Measures...)
	optional(f, &s.Seed, "seed", "int", "decides ties and all that is random (default 1)", func(s string) (int64, error) { return strconv.ParseInt(s, 10, 64) })
}

func checkSettings(s schema.Settings) error {
	if err := settings.Check(s); err != nil {
		return usageError{err}
	}
	return nil
}
