// Package changes reads what a release changes in the product, from changelogs, exports of tickets and plain lists.
package changes

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// maxChangesBytes is the largest file of changes.
const maxChangesBytes = 256 << 20

// List is what a file of changes holds.
type List struct {
	Format  string
	Changes []suite.ProductChange
	// Warnings say what was left out. Each names the file.
	Warnings []string

	options Options
	// hasID has the ids that were read.
	hasID map[string]bool
	// areEvents is true of a file of events, in which a later change replaces one with its id.
	areEvents bool
	blank     []string
}

// Options say how to read a file of changes. All may be empty.
type Options struct {
	// Encoding is found out if it is empty.
	Encoding string
	// Release is the name of the one that the changes are for, which may be a version in a changelog.
	Release string
	Watch   *limit.Watch
}

// Read reads a changelog in Markdown or plain text, or tickets as CSV, a workbook or JSON. A path of "-" is stdin.
func Read(path string, stdin io.Reader, options Options) (*List, error) {
	name := path
	in := stdin
	if path == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(path) //nolint:gosec // the user names the file
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		}
		defer file.Close()
		in = file
	}
	return ReadFrom(name, in, options)
}

// ReadFrom is Read for what is not a file. The name's extension counts, if it has one.
func ReadFrom(name string, in io.Reader, options Options) (*List, error) {
	defer options.Watch.End()
	list := &List{options: options, hasID: map[string]bool{}}
	err := list.read(name, in)
	if err == nil && len(list.Changes) == 0 {
		err = errors.New("there are no changes in it")
	}
	if err == nil {
		err = list.finish(name)
	}
	if pathErr := (*os.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return list, nil
}

func (l *List) read(name string, in io.Reader) error {
	data, err := limit.ReadAll(in, maxChangesBytes, "a file of changes")
	if err != nil {
		return err
	}
	l.options.Watch.Begin(name, int64(len(data)), grid.IsPacked(data))
	if grid.IsPacked(data) {
		return l.readWorkbook(data)
	}
	decoded, err := charset.Decode(document.InMemory(data), l.options.Encoding)
	if err != nil {
		return err
	}
	text, err := io.ReadAll(decoded)
	if err != nil {
		return err
	}
	l.Warnings = plain.NonEmpty(document.Options{}.EncodingDoubt(decoded))
	return l.readText(text, strings.ToLower(filepath.Ext(name)))
}

func (l *List) readText(text []byte, extension string) error {
	start := bytes.TrimSpace(text)
	isTable := slices.Contains([]string{".csv", ".tsv"}, extension)
	separator, hasHeader := ticketSeparator(text, isTable)
	switch {
	case len(start) == 0:
		return errors.New("the file is empty")
	case bytes.IndexByte(text, 0) >= 0 || bytes.HasPrefix(start, []byte("%PDF")):
		return fmt.Errorf("%w: it is not text", document.ErrUnknownFormat)
	case plain.LooksLikeJSON.Match(start) || slices.Contains([]string{".json", ".jsonl", ".ndjson"}, extension):
		return l.readJSON(text)
	case bytes.HasPrefix(start, []byte("<?xml")) || slices.Contains([]string{".xml", ".html", ".htm"}, extension):
		return fmt.Errorf("%w as changes: export the tickets as CSV or JSON", document.ErrUnknownFormat)
	case hasHeader:
		l.Format = "CSV"
		return l.readTable(grid.NewSplitter(bytes.NewReader(text), separator).Next)
	case isTable:
		return errNoTicketHeader
	}
	return l.readChangelog(text)
}

// add checks a change. One with nothing in it is left out.
func (l *List) add(place string, c suite.ProductChange) error {
	c.ID = plain.OneLine(c.ID)
	if plain.Trim(c.Text+c.Diff) == "" && len(c.Paths)+len(c.Requirements) == 0 {
		l.blank = append(l.blank, place)
		return nil
	}
	if err := c.Check(); err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	l.hasID[c.ID] = true
	l.Changes = append(l.Changes, c)
	return nil
}

func (l *List) finish(name string) (err error) {
	if len(l.blank) > 0 {
		l.Warnings = append(l.Warnings, "left out, having no text, paths, diff or requirements: "+suite.Join(l.blank))
	}
	for i, warning := range l.Warnings {
		l.Warnings[i] = name + ": " + warning
	}
	if l.areEvents {
		l.Changes = suite.Identified(l.Changes)
	}
	l.Changes, err = Join(l.Changes)
	return err
}

// Join returns changes with distinct ids. Those that share an id become one, with all their texts, paths, requirements and diffs.
func Join(changes []suite.ProductChange) ([]suite.ProductChange, error) {
	byID := map[string][]suite.ProductChange{}
	for _, c := range changes {
		byID[c.ID] = append(byID[c.ID], c)
	}
	joined := suite.Identified(changes)
	for i, c := range joined {
		if len(byID[c.ID]) < 2 {
			continue
		}
		joined[i] = joinParts(byID[c.ID])
		if err := joined[i].Check(); err != nil {
			return nil, fmt.Errorf("the changes with the id %s together: %w", c.ID, err)
		}
	}
	return joined, nil
}

func joinParts(parts []suite.ProductChange) suite.ProductChange {
	var texts, paths, requirements, diffs []string
	for _, part := range parts {
		texts = append(texts, part.Text)
		paths = append(paths, part.Paths...)
		diffs = append(diffs, part.Diff)
		requirements = append(requirements, part.Requirements...)
	}
	return suite.ProductChange{
		ID:           parts[0].ID,
		Text:         strings.Join(plain.Distinct(texts), "\n"),
		Paths:        plain.Distinct(paths),
		Requirements: plain.Distinct(requirements),
		Diff:         strings.Join(plain.Distinct(diffs), "\n"),
	}
}
