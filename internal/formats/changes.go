package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/charset"
	"github.com/winnow/winnow/internal/formats/grid"
	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/suite"
)

// maxChangesBytes is the largest file of changes.
const maxChangesBytes = 256 << 20

// ChangeList is what a file of changes holds.
type ChangeList struct {
	Format  string
	Changes []suite.ProductChange
	// Warnings say what was left out. Each names the file.
	Warnings []string

	// hasID has the ids that were read.
	hasID map[string]bool
	// areEvents is true of a file of events, in which a later change replaces one with its id.
	areEvents bool
	blank     []string
}

// ReadChanges reads a changelog in Markdown or plain text, or tickets as CSV, a workbook or JSON. A path of "-" is stdin.
// An empty encoding is found out.
func ReadChanges(path string, stdin io.Reader, encoding string) (*ChangeList, error) {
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
	return ReadChangesFrom(name, in, encoding)
}

// ReadChangesFrom is ReadChanges for what is not a file. The name's extension counts, if it has one.
func ReadChangesFrom(name string, in io.Reader, encoding string) (*ChangeList, error) {
	list := &ChangeList{hasID: map[string]bool{}}
	err := list.read(in, strings.ToLower(filepath.Ext(name)), encoding)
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

func (l *ChangeList) read(in io.Reader, extension, encoding string) error {
	data, err := limit.ReadAll(in, maxChangesBytes, "a file of changes")
	if err != nil {
		return err
	}
	if grid.IsPacked(data) {
		return l.readWorkbook(data)
	}
	decoded, err := charset.Decode(inMemory(data), encoding)
	if err != nil {
		return err
	}
	text, err := io.ReadAll(decoded)
	if err != nil {
		return err
	}
	l.Warnings = nonEmpty(decoded.Doubt)
	return l.readText(text, extension)
}

func (l *ChangeList) readText(text []byte, extension string) error {
	start := bytes.TrimSpace(text)
	isTable := slices.Contains([]string{".csv", ".tsv"}, extension)
	separator, hasHeader := ticketSeparator(text, isTable)
	switch {
	case len(start) == 0:
		return errors.New("the file is empty")
	case bytes.IndexByte(text, 0) >= 0 || bytes.HasPrefix(start, []byte("%PDF")):
		return fmt.Errorf("%w: it is not text", errUnknown)
	case looksLikeJSON.Match(start) || slices.Contains([]string{".json", ".jsonl", ".ndjson"}, extension):
		return l.readJSON(text)
	case bytes.HasPrefix(start, []byte("<?xml")) || slices.Contains([]string{".xml", ".html", ".htm"}, extension):
		return fmt.Errorf("%w as changes: export the tickets as CSV or JSON", errUnknown)
	case hasHeader:
		l.Format = "CSV"
		return l.readTable(grid.NewSplitter(bytes.NewReader(text), separator).Next)
	case isTable:
		return errNoTicketHeader
	}
	return l.readChangelog(text)
}

// add checks a change. One with nothing in it is left out.
func (l *ChangeList) add(place string, c suite.ProductChange) error {
	c.ID = oneLine(c.ID)
	if trim(c.Text) == "" && len(c.Paths)+len(c.Requirements) == 0 {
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

func (l *ChangeList) finish(name string) (err error) {
	if len(l.blank) > 0 {
		l.Warnings = append(l.Warnings, "left out, having no text, paths or requirements: "+suite.Join(l.blank))
	}
	for i, warning := range l.Warnings {
		l.Warnings[i] = name + ": " + warning
	}
	if l.areEvents {
		l.Changes = suite.Identified(l.Changes)
	}
	l.Changes, err = JoinChanges(l.Changes)
	return err
}

// JoinChanges returns changes with distinct ids. Those that share an id become one, with all their texts, paths and requirements.
func JoinChanges(changes []suite.ProductChange) ([]suite.ProductChange, error) {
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
	var texts, paths, requirements []string
	for _, part := range parts {
		texts = append(texts, part.Text)
		paths = append(paths, part.Paths...)
		requirements = append(requirements, part.Requirements...)
	}
	return suite.ProductChange{ID: parts[0].ID, Text: strings.Join(distinct(texts), "\n"), Paths: distinct(paths), Requirements: distinct(requirements)}
}
