// Package settings checks and merges the settings of requests, with no suite and no plugin.
package settings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/search"
	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/text"
	"github.com/winnow/winnow/schema"
)

// The strategies, beside the FAST-R baselines that search names.
const (
	Winnow    = "winnow"
	RTM       = "rtm"
	RandomReq = "random-req"
	Random    = "random"
)

// Strategies lists every strategy, the default first.
var Strategies = []string{Winnow, RTM, RandomReq, Random, search.FastPlusPlus, search.FastCS, search.FastPW, search.FastAll}

// maxNeed is far above any useful number of tests for a requirement.
const maxNeed = 1_000_000

// Check returns the first mistake in s. The error names the field.
func Check(s schema.Settings) error {
	if _, err := suite.ParseBudget(cmp.Or(s.Budget, "min")); err != nil {
		return fmt.Errorf("budget: %w", err)
	}
	if s.Init < 0 || s.Init > 3 {
		return fmt.Errorf("init: %d is not 1, 2 or 3", s.Init)
	}
	return cmp.Or(
		checkChoice("strategy", s.Strategy, Strategies),
		checkChoice("preprocess", s.Preprocess, text.Methods),
		checkChoice("similarity", s.Similarity, similarity.Measures),
		checkRules(s.Rules),
	)
}

func checkChoice(field, value string, choices []string) error {
	if value != "" && !slices.Contains(choices, value) {
		return fmt.Errorf("%s: %q is not one of %s", field, value, strings.Join(choices, ", "))
	}
	return nil
}

func checkRules(r schema.Rules) error {
	if r.MinPerRequirement < 0 || r.MinPerRequirement > maxNeed {
		return fmt.Errorf("min_per_requirement: %d is not from 1 to %d", r.MinPerRequirement, maxNeed)
	}
	if r.MaxSkips != nil && *r.MaxSkips < 0 {
		return fmt.Errorf("max_skips: %d is negative", *r.MaxSkips)
	}
	for _, id := range slices.Sorted(maps.Keys(r.MinTests)) {
		if n := r.MinTests[id]; n < 1 || n > maxNeed {
			return fmt.Errorf("min_tests: %d for %s is not from 1 to %d", n, id, maxNeed)
		}
	}
	excluded := suite.Set(r.Exclude)
	for _, id := range r.Pin {
		if excluded[id] {
			return fmt.Errorf("pin: %s is both pinned and excluded", id)
		}
	}
	return nil
}
