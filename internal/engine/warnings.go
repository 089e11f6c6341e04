package engine

import (
	"fmt"

	"github.com/winnow/winnow/internal/engine/results"
	"github.com/winnow/winnow/internal/suite"
)

func (r *run) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// warnOf adds a warning that ends in a list, unless the list is empty.
func (r *run) warnOf(message string, items []string) {
	if len(items) > 0 {
		r.warn("%s: %s", message, suite.Join(items))
	}
}

// fallShort is warn for a way in which the answer is weaker than what was asked.
func (r *run) fallShort(format string, args ...any) {
	r.warn(format, args...)
	r.shortfalls = append(r.shortfalls, fmt.Sprintf(format, args...))
}

// fallShortOf is to fallShort as warnOf is to warn.
func (r *run) fallShortOf(message string, items []string) {
	if len(items) > 0 {
		r.fallShort("%s: %s", message, suite.Join(items))
	}
}

func (r *run) warnOfStrays() {
	account := results.AccountOf(r.facts.currentStrays(r.history.Strays))
	r.warnings = append(r.warnings, account.Warnings...)
	if account.Lost != "" {
		r.fallShort("%s", account.Lost)
	}
}
