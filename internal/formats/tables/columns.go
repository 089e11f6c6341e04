package tables

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/headers"
	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// The fields that a column can hold.
const (
	FieldID            = "id"
	FieldTitle         = "title"
	FieldDescription   = "description"
	fieldPrecondition  = "precondition"
	FieldSteps         = "steps"
	fieldData          = "data"
	FieldExpected      = "expected"
	fieldAfter         = "postcondition"
	FieldRequirements  = "requirements"
	fieldSeconds       = "seconds"
	FieldPriority      = "priority"
	FieldLabels        = "labels"
	fieldSection       = "section"
	FieldStatus        = "status"
	fieldDefects       = "defects"
	fieldRelease       = "release"
	fieldDate          = "date"
	fieldRun           = "run"
	fieldConfiguration = "configuration"
	FieldAttempt       = "attempt"
	fieldNote          = "note"
	FieldLocation      = "location"
	FieldDependsOn     = "depends-on"
	FieldStepNumber    = "step-number"
	FieldRowType       = "row-type"
	fieldState         = "state"
	FieldIgnore        = "ignore"
)

// TextFields make up a test's steps, in this order.
var TextFields = []string{FieldDescription, fieldPrecondition, FieldSteps, fieldData, FieldExpected, fieldAfter}

// Fields lists what --column can name.
var Fields = slices.Concat(testFields, resultFields)

// testFields are those of a table of tests, and resultFields those that only a table of results has.
var (
	testFields = slices.Concat([]string{FieldID, FieldTitle}, TextFields, []string{
		FieldRequirements, fieldSeconds, FieldPriority, FieldLabels, fieldSection, FieldLocation,
		FieldDependsOn, FieldStepNumber, FieldRowType, fieldState, FieldIgnore,
	})
	resultFields = []string{FieldStatus, fieldDefects, fieldRelease, fieldDate, fieldRun, fieldConfiguration, FieldAttempt, fieldNote}
)

// The roles of headers that the readers tell apart within a field. headers/roles.yaml has them all.
const (
	RoleTest            = "test"
	roleTestID          = "test-id"
	roleSummary         = "summary"
	RoleScenario        = "scenario"
	roleSomeTitle       = "some-title"
	roleRequirementID   = "requirement-id"
	roleRequirementName = "requirement-name"
	roleActive          = "active"
	roleRetired         = "retired"
)

// Column is a column with a field.
type Column struct {
	index       int
	header, Key string
	Field       string
	Role        string
	Rank        int // that of its role; -1 if the user named it
	Weak        bool
	step        int // the number in its header
}

var customField = regexp.MustCompile(`(?i)^custom field \((.+)\)$`) // as Jira writes a header

// longestHeader is in letters. Longer cells are prose.
const longestHeader = 60

// Classify finds a header's field by its name alone. field is "" if it has none.
func Classify(index int, header string, options document.Options) Column {
	c := Column{index: index, header: plain.OneLine(plain.Trim(header)), Key: headers.Key(header), Rank: -1}
	c.step, _ = strconv.Atoi(plain.Digits.FindString(header)) // 0 if it has none
	for _, field := range Fields {
		if slices.ContainsFunc(options.Columns[field], func(name string) bool { return strings.EqualFold(plain.OneLine(name), c.header) }) {
			c.Field = field
			return c
		}
	}
	name := plain.Trim(header)
	if m := customField.FindStringSubmatch(c.header); m != nil {
		name = m[1]
		c.Key = headers.Key(name)
	}
	if c.header == "" || len([]rune(c.header)) > longestHeader || c.Key == "" && c.header != "#" {
		return c
	}
	role, ok := headers.Of(name)
	// What the user has named for a field is all that it is read from.
	if ok && len(options.Columns[role.Field]) == 0 {
		c.take(role)
	}
	return c
}

func (c *Column) take(role headers.Role) {
	c.Field = role.Field
	c.Role = role.Name
	c.Rank = role.Rank
	c.Weak = role.Weak
}

// headerScore is how much a row looks like a header: more for each field that it names.
func headerScore(cells []string, options document.Options) (score int) {
	points := map[string]int{}
	for i, cell := range cells[:min(len(cells), 500)] {
		switch c := Classify(i, cell, options); {
		case c.Field == "" || c.Field == FieldIgnore || c.Field == fieldState:
		case c.Rank < 0:
			points[c.Field] = 10
		case c.Weak:
			points[c.Field] = max(points[c.Field], 1)
		default:
			points[c.Field] = max(points[c.Field], 2)
		}
	}
	for _, p := range points {
		score += p
	}
	const ofResults = 5
	if options.Results && points[FieldID]+points[FieldTitle] > 0 && points[FieldStatus]+points[FieldExpected]+points[fieldDefects] > 0 {
		score += ofResults
	}
	return score
}

// findHeader returns the place of the likeliest header among rows, or -1 if all
// are empty. A later row must do clearly better than a good one above it, since
// the text of a test can read like headers too.
func findHeader(rows []Row, options document.Options) (at, score int) {
	at = -1
	for i, r := range rows {
		const good = 4
		own := headerScore(r.Cells, options)
		if i+1 < len(rows) && headsMatrix(r, rows[i+1]) {
			own = max(own, good-1)
		}
		isBetter := own > score && (score < good || own > score+1)
		isWider := at >= 0 && own == score && score < good && r.Filled() > rows[at].Filled() && rows[at].Filled() < 2
		if !r.Empty() && (at < 0 || isBetter || isWider) {
			at = i
			score = own
		}
	}
	return at, score
}

var (
	startsWithShare = regexp.MustCompile(`^[\d.,]+ ?%`)
	isInFile        = regexp.MustCompile(`\.\pL+(:\d+)*$`)
	isNumber        = regexp.MustCompile(`^(?i:step ?)?\d{1,4}(\.\d{0,2})?$`)
)

// Refine corrects the fields whose headers are ambiguous, by the values below them.
func (c *Column) Refine(values []string, results bool) {
	values = slices.DeleteFunc(slices.Clone(values), func(s string) bool { return footer.MatchString(s) && !plain.Key.MatchString(s) })
	all := func(test func(string) bool) bool {
		return len(values) > 0 && plain.CountIf(values, test) == len(values)
	}
	startsWithIDOrNone := func(s string) bool { return plain.StartsWithID(s) || namesNoTest(s) }
	isShareOrNone := func(s string) bool { return startsWithShare.MatchString(s) || namesNoTest(s) }
	switch {
	case c.Rank < 0:
	case c.Role == RoleTest && (results || all(startsWithIDOrNone) && slices.ContainsFunc(values, plain.StartsWithID)):
		c.Field = FieldID
	case c.Field == FieldSteps && c.step == 0 && c.Key != "steps" && all(isNumber.MatchString):
		c.Field = FieldStepNumber
	case c.Field == FieldExpected && c.Weak && (results || all(isOutcome)):
		c.Field = FieldStatus
	case c.Field == FieldLocation && plain.CountIf(values, isInFile.MatchString) == 0:
		c.Field = ""
	case c.Field == FieldRequirements && all(isShareOrNone) && slices.ContainsFunc(values, startsWithShare.MatchString):
		c.Field = "" // the coverage of code
	case c.Field == FieldRequirements && strings.HasPrefix(c.Key, "link") && all(func(s string) bool { return strings.Contains(s, "://") }):
		c.Field = ""
	}
}
