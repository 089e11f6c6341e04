package tms

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"

	"github.com/winnow/winnow/internal/formats/cases"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

func (t *testRail) Cases(ctx context.Context) (read []Case, err error) {
	priorities, err := t.priorities(ctx)
	if err != nil {
		return nil, err
	}
	sections, err := t.sections(ctx)
	if err != nil {
		return nil, err
	}
	objects, err := pages[plain.Object](ctx, t, t.inSuite("get_cases"), "cases")
	if err != nil {
		return nil, err
	}
	fields := t.config.Fields.reader()
	shared := map[string]string{}
	for _, o := range objects {
		if err := t.expandSharedSteps(ctx, o, shared); err != nil {
			return nil, err
		}
		test, _, live := cases.TestRailCase(o)
		test.Priority = cmp.Or(priorities[test.Priority], test.Priority)
		test.Section = cmp.Or(sections[test.Section], test.Section)
		if err := fields.read(&test, o); err != nil {
			return nil, err
		}
		if live {
			read = append(read, Case{Test: test, Ref: strings.TrimPrefix(test.ID, "C")})
		}
	}
	return read, fields.check()
}

// named is a priority or a section.
type named struct {
	ID     json.Number
	Parent json.Number `json:"parent_id"`
	Name   string
}

// priorities returns their names by their ids.
func (t *testRail) priorities(ctx context.Context) (map[string]string, error) {
	var listed []named
	err := t.call(ctx, t.read, "get_priorities", nil, &listed)
	names := map[string]string{}
	for _, p := range listed {
		names[p.ID.String()] = p.Name
	}
	return names, err
}

// sections returns their paths by their ids, if those are needed.
func (t *testRail) sections(ctx context.Context) (map[string]string, error) {
	paths := map[string]string{}
	if !t.config.NeedsSections {
		return paths, nil
	}
	listed, err := pages[named](ctx, t, t.inSuite("get_sections"), "sections")
	byID := map[json.Number]named{}
	for _, s := range listed {
		byID[s.ID] = s
	}
	for _, s := range listed {
		path := s.Name
		above := byID[s.Parent]
		for depth := 0; above.ID != "" && depth < len(listed); depth++ {
			path = above.Name + " > " + path
			above = byID[above.Parent]
		}
		paths[s.ID.String()] = path
	}
	return paths, err
}

// expandSharedSteps gives their text to the steps that came with only an id. known has the texts that were fetched.
func (t *testRail) expandSharedSteps(ctx context.Context, o plain.Object, known map[string]string) error {
	for _, step := range cases.TestRailSteps(o) {
		if !cases.IsBareCall(step) {
			continue
		}
		id := plain.TextOf(step["shared_step_id"])
		if _, ok := known[id]; !ok {
			var shared plain.Object
			if err := t.call(ctx, t.read, "get_shared_step/"+url.QueryEscape(id), nil, &shared); err != nil {
				return fmt.Errorf("the shared steps of C%s: %w", plain.TextOf(o["id"]), err)
			}
			asCase, _, _ := cases.TestRailCase(shared)
			known[id] = cmp.Or(asCase.Steps, asCase.Title)
		}
		step["content"] = known[id]
	}
	return nil
}
