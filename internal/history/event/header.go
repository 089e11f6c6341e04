package event

import (
	"cmp"
	"crypto/sha256"
	"regexp"

	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/schema"
)

// Header returns what the ledger needs of an event that was logged at a position.
// An event with no time counts as of its arrival.
func (c *Checked) Header(at ledger.Position) ledger.Header {
	h := ledger.Header{
		Type:          c.Type,
		Entity:        c.Entity,
		Version:       c.Version,
		EventTime:     at.Logged * 1000,
		Position:      at,
		Overwrite:     c.Overwrite,
		Keep:          c.Keep,
		ImportName:    c.Import,
		ImportCount:   c.Count,
		ImportReplace: c.Replace,
		ImportFailed:  c.Failed,
		Series:        c.Series,
		Run:           c.Run,
		Release:       c.Release,
		Text:          c.Text,
		Title:         c.Title,
		Size:          len(c.Data),
	}
	if !c.At.IsZero() {
		h.EventTime = c.At.UnixMicro()
	}
	return h
}

// Fingerprints returns the Text and the Title of a test's header. A test with no steps has its title for its text.
func Fingerprints(title, steps string, keep ledger.Fields) (text, ofTitle int64) {
	ofTitle = ledger.Fingerprint(title)
	if keep.Has(schema.TestUpserted, "steps") {
		return 0, ofTitle
	}
	return cmp.Or(ledger.Fingerprint(steps), ofTitle), ofTitle
}

// headerFields are the fields of an upsert that its header keeps. Within a
// string their quotes would be escaped, so a user's text cannot match.
var headerFields = regexp.MustCompile(`"(?:import": ?"[^"\\]*"|version": ?\d+)`)

// Content returns a digest that is equal for upserts which differ only in their
// import and their version. It is nil for other events, and for an upsert so
// short that storing it again costs no more than pointing to it.
func (c *Checked) Content() []byte {
	const worthwhile = 200
	if c.Type != schema.TestUpserted && c.Type != schema.RequirementUpserted || len(c.Data) < worthwhile {
		return nil
	}
	hash := sha256.New()
	hash.Write([]byte(c.Type))
	from := 0
	for _, field := range headerFields.FindAllIndex(c.Data, -1) {
		hash.Write(c.Data[from:field[0]])
		from = field[1]
	}
	hash.Write(c.Data[from:])
	return hash.Sum(nil)[:16]
}
