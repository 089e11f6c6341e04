package suite

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// ProductChange is something that was done to the product: a commit, a ticket, a line of a changelog.
type ProductChange struct {
	ID string `json:"id"`
	// Text starts with a line that sums the change up.
	Text         string   `json:"text,omitempty"`
	Paths        []string `json:"paths,omitempty"`
	Requirements []string `json:"requirements,omitempty"`
	// Diff is a unified one. It may be source code, so nothing may show it.
	Diff string `json:"diff,omitempty"`
}

// Title is the first line of the text, cut to a length that suits a list.
func (c *ProductChange) Title() string {
	const most = 120
	line, _, _ := strings.Cut(strings.TrimSpace(c.Text), "\n")
	return shortened(strings.TrimSpace(line), most)
}

// Name is what people know the change by.
func (c *ProductChange) Name() string { return ChangeName(c.ID, c.Title()) }

// hash is an id that says nothing to people, as that of a commit does.
var hash = regexp.MustCompile(`^[0-9a-f]{7,64}$`)

// ChangeName is a change's id, such as the key of a ticket, but the start of its title in the place of a hash.
func ChangeName(id, title string) string {
	const most = 48
	if title == "" || !hash.MatchString(id) {
		return id
	}
	return `"` + shortened(title, most) + `"`
}

func shortened(line string, most int) string {
	if utf8.RuneCountInString(line) > most {
		return string([]rune(line)[:most-1]) + "…"
	}
	return line
}

// ticketKey is how trackers name a requirement, as in REQ-7 or SYS_BRK_012.
var ticketKey = regexp.MustCompile(`\b[A-Za-z][A-Za-z0-9]*(?:[-_][A-Za-z]+)*[-_]\d+(?:\.\d+)*\b`)

// KeysIn returns what could be the keys of tickets or requirements in a text.
func KeysIn(text string) []string { return ticketKey.FindAllString(text, -1) }

// Links returns the requirements that a change names: in its list, or by a key in its id or its text. Not all need exist.
func (c *ProductChange) Links() []string {
	return slices.Concat(c.Requirements, KeysIn(c.ID+"\n"+c.Text))
}

// Check returns the first mistake in c, whose id may be empty. The error names the field.
func (c *ProductChange) Check() error {
	if err := CheckID(c.ID); err != nil && c.ID != "" {
		return fmt.Errorf("id: %w", err)
	}
	for i, id := range c.Requirements {
		if err := CheckID(id); err != nil {
			return fmt.Errorf("requirements[%d]: %w", i, err)
		}
	}
	if len(c.Text) > MaxText {
		return fmt.Errorf("text: has %d bytes, and the limit is %d", len(c.Text), MaxText)
	}
	if len(c.Diff) > MaxText {
		return fmt.Errorf("diff: has %d bytes, and the limit is %d", len(c.Diff), MaxText)
	}
	if strings.TrimSpace(c.Text+c.Diff) == "" && len(c.Paths)+len(c.Requirements) == 0 {
		return errors.New("text: is empty, and there are no paths, no diff and no requirements")
	}
	return nil
}

// Identified returns changes with distinct ids. One that has none gets it from its
// content, and a later one takes the place of an earlier one with its id.
func Identified(changes []ProductChange) []ProductChange {
	distinct := make([]ProductChange, 0, len(changes))
	places := make(map[string]int, len(changes))
	for _, c := range changes {
		if c.ID == "" {
			sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", c.Text, c.Paths, c.Requirements))
			c.ID = hex.EncodeToString(sum[:5])
		}
		if at, ok := places[c.ID]; ok {
			distinct[at] = c
			continue
		}
		places[c.ID] = len(distinct)
		distinct = append(distinct, c)
	}
	return distinct
}

// ByID returns a sorted copy of changes.
func ByID(changes []ProductChange) []ProductChange {
	return slices.SortedFunc(slices.Values(changes), func(a, b ProductChange) int { return cmp.Compare(a.ID, b.ID) })
}

// Release is what a release had that the one before it did not.
type Release struct {
	Name    string          `json:"name"`
	Changes []ProductChange `json:"changes,omitempty"`
	// Added and Edited have the ids of tests.
	Added  []string `json:"added,omitempty"`
	Edited []string `json:"edited,omitempty"`
	// Total is how many tests were in scope, and Selected how many of them were recommended.
	Total    int `json:"total"`
	Selected int `json:"selected"`
	// IsImported is true of a release from before the project's first request. Its suite is not known.
	IsImported bool `json:"-"`
}

// After returns the release with all that its earlier candidates had too.
func (r Release) After(earlier *Release) Release {
	r.Changes = Identified(slices.Concat(earlier.Changes, r.Changes))
	r.Added = slices.Compact(slices.Sorted(slices.Values(slices.Concat(earlier.Added, r.Added))))
	edited, _ := Difference(r.Added, slices.Concat(earlier.Edited, r.Edited))
	r.Edited = slices.Compact(slices.Sorted(slices.Values(edited)))
	return r
}

// IsEmpty reports whether nothing is known to have changed.
func (r *Release) IsEmpty() bool { return len(r.Changes)+len(r.Added)+len(r.Edited) == 0 }

// IsPartial reports whether so few of a release's tests ran that their results
// cannot show what a selection misses.
func (r *Release) IsPartial(ran int) bool {
	const enough = 0.8
	onlySelected := r.Selected < r.Total && ran <= r.Selected
	return onlySelected || float64(ran) < enough*float64(r.Total)
}
