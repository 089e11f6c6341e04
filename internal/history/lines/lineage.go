package lines

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine"
)

// Lineage says what a release builds on. It is zero for one that simply follows the main line.
type Lineage struct {
	// From is the release that it was placed after, and Parent the id of the request that stood for that, if it had one.
	From   string `json:"from,omitempty"`
	Parent string `json:"parent,omitempty"`
	// Candidates are those that it continues, oldest first.
	Candidates []string `json:"candidates,omitempty"`
	// Ancestors has the names of all the releases that it descends from through a Parent.
	Ancestors []string `json:"ancestors,omitempty"`
	// Layers are the requests of those whose tests it inherits, by their Seq, oldest first.
	Layers []int64 `json:"layers,omitempty"`
	// OwnLayer is the Seq of its own request, if that lays tests over the suite.
	OwnLayer int64 `json:"own_layer,omitempty"`

	// Line is empty on the main line, and else the first release of the line. The next two are set only then.
	Line string `json:"line,omitempty"`
	// Trail has the id of each release that it builds on, latest first. The last of them is Base.
	Trail []string `json:"trail,omitempty"`
	Base  Base     `json:"base,omitzero"`

	// Precursor is a release that it seems by its name to continue, and does not.
	Precursor string `json:"-"`
}

// Base is the release of the main line that another line set out from.
type Base struct {
	// First is the first candidate of its chain.
	First   string `json:"first"`
	Ordinal int64  `json:"ordinal"`
	// IsImported is true of one that was never answered. It has no Ordinal, and is in no Trail.
	IsImported bool `json:"imported,omitempty"`
}

// IsMain reports whether the release is on the main line.
func (l *Lineage) IsMain() bool { return l.Line == "" }

// Chain is the first candidate that the release continues, or empty.
func (l *Lineage) Chain() string {
	if len(l.Candidates) == 0 {
		return ""
	}
	return l.Candidates[0]
}

// Continues is the last candidate that the release continues, or empty.
func (l *Lineage) Continues() string {
	if len(l.Candidates) == 0 {
		return ""
	}
	return l.From
}

// AllLayers returns the inherited layers, and then its own.
func (l *Lineage) AllLayers() []int64 {
	if l.OwnLayer == 0 {
		return l.Layers
	}
	return append(slices.Clip(l.Layers), l.OwnLayer)
}

func (l locator) lineage(ctx context.Context) (lineage Lineage, err error) {
	from, continues, err := l.relation(ctx)
	if err == nil && from != "" {
		lineage, err = l.descend(ctx, from, continues)
	}
	if err == nil && !continues {
		lineage.Precursor, err = l.precursor(ctx, l.ask.Release.Release)
	}
	if len(l.ask.Tests)+len(l.ask.Without) > 0 {
		lineage.OwnLayer = l.ask.Mark.Seq
	}
	return lineage, err
}

// relation returns the release that the request builds on, if that is not simply the last of the main line.
func (l locator) relation(ctx context.Context) (from string, continues bool, err error) {
	switch {
	case l.ask.Continues != "":
		return l.ask.Continues, true, nil
	case l.ask.From != "":
		return l.ask.From, false, nil
	case l.previous != nil:
		return l.previous.Lineage.From, l.previous.Lineage.Continues() != "", nil
	case l.ask.IsOnMainLine:
		return "", false, nil
	}
	from, err = l.patched(ctx, l.ask.Release.Release)
	return from, false, err
}

// descend returns the lineage of a release that builds on another.
func (l locator) descend(ctx context.Context, from string, continues bool) (Lineage, error) {
	field := "from"
	if continues {
		field = "continues"
	}
	line := cmp.Or(l.ask.Release.Release, "preview")
	parent, inherited, err := l.parent(ctx, field, from)
	if engine.IsRequestError(err) && !continues && from != line {
		if imported, lookErr := l.firstImported(ctx, from); imported != "" || lookErr != nil {
			return fromImported(line, from), lookErr
		}
	}
	if err != nil {
		return Lineage{}, err
	}
	own := Lineage{From: from, Parent: parent.ID, Ancestors: append(slices.Clip(inherited.Ancestors), from), Layers: inherited.AllLayers()}
	own.Trail = inherited.Trail
	own.Base = inherited.Base
	if continues {
		own.Line = inherited.Line
		own.Candidates = append(slices.Clip(inherited.Candidates), from)
	} else {
		own.Line = line
		own.Trail = slices.Concat([]string{parent.ID}, inherited.Trail)
	}
	if !continues && inherited.IsMain() {
		own.Base = Base{First: parent.First(), Ordinal: parent.Ordinal}
	}
	isCircle, err := l.isBuiltOnBy(ctx, &own)
	if err == nil && isCircle {
		err = engine.Refuse("%s: that would make a circle, since %s builds on %s", field, from, l.ask.Release.Release)
	}
	return own, err
}

// parent returns the request that stands for the release which a field names, and its lineage.
func (l locator) parent(ctx context.Context, field, name string) (Answered, Lineage, error) {
	if name == l.ask.Release.Release {
		return Answered{}, Lineage{}, engine.Refuse("%s: that would make a circle, since %s is the release itself", field, name)
	}
	standing, err := l.Standing(ctx, name)
	parent, stands := standing[name]
	switch {
	case err != nil:
	case !stands && len(l.withdrawals[name]) > 0:
		err = engine.Refuse("%s: the release %s was withdrawn", field, name)
	case !stands:
		err = engine.Refuse("%s: the project has no release %s with a recommendation", field, name)
	}
	if err != nil {
		return Answered{}, Lineage{}, err
	}
	place, err := l.catalog.PlaceOf(ctx, parent.ID)
	return parent, place.Lineage, err
}

// isBuiltOnBy reports whether the ancestors of a lineage build on the release that is asked
// for again: by naming it, or by having followed it on the main line.
func (l locator) isBuiltOnBy(ctx context.Context, lineage *Lineage) (bool, error) {
	if slices.Contains(lineage.Ancestors, l.ask.Release.Release) {
		return true, nil
	}
	if l.previous == nil || !l.previous.Lineage.IsMain() || l.previous.Lineage.From == lineage.From {
		return false, nil
	}
	oldest, err := l.Requests(ctx, lineage.Ancestors[0])
	return len(oldest) > 0 && oldest[0].Ordinal > l.own[0].Ordinal, err
}
