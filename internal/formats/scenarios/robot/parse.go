// Package robot reads the tests in Robot Framework's files, and names suites and tests as that runner does.
package robot

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// File is a suite.
type File struct {
	// Name is empty unless a setting gives one.
	Name string
	// Tags are for every test.
	Tags  []string
	Tests []Test
	// defaults are for the tests that do not have the setting themselves.
	defaults settings
}

// settings has the values of each, by its name in lower case.
type settings map[string][]string

// Test is a test case or a task.
type Test struct {
	Name     string
	Line     int
	steps    [][]string
	settings settings
}

var (
	heading     = regexp.MustCompile(`(?i)^(?:\| +)?\*[* ]*(settings?|variables?|test ?cases?|tasks?|keywords?|comments?)\b`)
	firstOfFile = regexp.MustCompile(`(?i)^(?:(?:#.*|language:.*)?\r?\n\s*)*(?:\| +)?\*{3} ?(?:settings?|variables?|test ?cases?|tasks?|keywords?|comments?) ?\*`)
)

// LooksLike reports whether a text starts as such a file does.
func LooksLike(head []byte) bool { return firstOfFile.Match(head) }

// Parse reads a file whose lines end in "\n".
func Parse(text string) (*File, error) {
	f := &File{defaults: settings{}}
	section := "comments"
	for _, s := range statements(text) {
		if strings.HasPrefix(s.cells[0], "*") {
			found := heading.FindStringSubmatch(s.cells[0])
			if found == nil {
				return nil, fmt.Errorf("line %d: %.40q is not a section of Robot Framework in English, such as *** Test Cases ***", s.line, s.cells[0])
			}
			section = strings.ToLower(found[1])
			continue
		}
		switch {
		case strings.HasPrefix(section, "setting"):
			f.setting(s.cells)
		case strings.HasPrefix(section, "t"):
			if err := f.testLine(s); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *File) setting(cells []string) {
	values := cells[1:]
	switch name := strings.Replace(strings.ToLower(cells[0]), "task ", "test ", 1); name {
	case "name":
		f.Name = strings.Join(values, " ")
	case "test tags", "force tags":
		f.Tags = append(f.Tags, values...)
	case "default tags":
		f.defaults["tags"] = values
	case "test setup", "test teardown", "test template":
		f.defaults[strings.TrimPrefix(name, "test ")] = values
	}
}

func (f *File) testLine(s statement) error {
	if s.cells[0] != "" {
		f.Tests = append(f.Tests, Test{Name: s.cells[0], Line: s.line, settings: settings{}})
	}
	if len(f.Tests) == 0 {
		return fmt.Errorf("line %d: a step comes before the name of any test, which must not be indented", s.line)
	}
	t := &f.Tests[len(f.Tests)-1]
	cells := slices.DeleteFunc(s.cells[1:], func(cell string) bool { return cell == "" })
	switch {
	case len(cells) == 0:
	case strings.HasPrefix(cells[0], "[") && strings.HasSuffix(cells[0], "]"):
		t.settings[strings.ToLower(strings.Trim(cells[0], "[ ]"))] = cells[1:]
	default:
		t.steps = append(t.steps, cells)
	}
	return nil
}

// value returns a test's setting, or else the file's. NONE turns that off.
func (f *File) value(t *Test, setting string) []string {
	values, own := t.settings[setting]
	if !own {
		values = f.defaults[setting]
	}
	if len(values) == 1 && strings.EqualFold(values[0], "NONE") {
		return nil
	}
	return values
}

// TagsOf returns the tags that a test has from its file, and its own. One of its own with a minus takes one of those away.
func (f *File) TagsOf(t *Test) (inherited, own []string) {
	inherited = slices.Clone(f.Tags)
	if _, ok := t.settings["tags"]; !ok {
		return append(inherited, f.value(t, "tags")...), nil
	}
	for _, tag := range f.value(t, "tags") {
		if removed, ok := strings.CutPrefix(tag, "-"); ok {
			inherited = slices.DeleteFunc(inherited, func(other string) bool { return Normal(other) == Normal(removed) })
		} else {
			own = append(own, tag)
		}
	}
	return inherited, own
}

// StepsOf returns a test's text: its documentation, its set-up, its steps and its teardown. Some lines may be empty.
func (f *File) StepsOf(t *Test) []string {
	lines := []string{strings.Join(t.settings["documentation"], " "), strings.Join(f.value(t, "setup"), "  ")}
	for _, step := range t.steps {
		lines = append(lines, strings.Join(slices.Concat(f.value(t, "template"), step), "  "))
	}
	return append(lines, strings.Join(f.value(t, "teardown"), "  "))
}

// statement is a line with those that continue it. Its first cell is empty if it is indented.
type statement struct {
	line  int
	cells []string
}

func statements(text string) (all []statement) {
	for i, line := range strings.Split(text, "\n") {
		cells := cellsOf(line)
		first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
		switch {
		case first < 0:
		case cells[first] == "..." && len(all) > 0:
			last := &all[len(all)-1]
			last.cells = append(last.cells, cells[first+1:]...)
		default:
			all = append(all, statement{i + 1, cells})
		}
	}
	return all
}

var (
	spaces = regexp.MustCompile(`[\s\p{Zs}]{2,}|\t`)
	pipes  = regexp.MustCompile(`\s\|(\s|$)`)
)

// cellsOf parts a line at its spaces or its pipes, up to any comment.
func cellsOf(line string) []string {
	var cells []string
	if strings.HasPrefix(line, "| ") || strings.HasPrefix(line, "|\t") {
		// Spaces are doubled, since two pipes share the one between them.
		cells = pipes.Split(strings.ReplaceAll(line[1:], "| ", "|  "), -1)
	} else {
		cells = spaces.Split(line, -1)
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
		if strings.HasPrefix(cells[i], "#") {
			return cells[:i]
		}
	}
	return cells
}
