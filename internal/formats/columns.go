package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/headers"
)

// The fields that a column can hold.
const (
	fieldID            = "id"
	fieldTitle         = "title"
	fieldDescription   = "description"
	fieldPrecondition  = "precondition"
	fieldSteps         = "steps"
	fieldData          = "data"
	fieldExpected      = "expected"
	fieldAfter         = "postcondition"
	fieldRequirements  = "requirements"
	fieldSeconds       = "seconds"
	fieldPriority      = "priority"
	fieldLabels        = "labels"
	fieldSection       = "section"
	fieldStatus        = "status"
	fieldDefects       = "defects"
	fieldRelease       = "release"
	fieldDate          = "date"
	fieldRun           = "run"
	fieldConfiguration = "configuration"
	fieldAttempt       = "attempt"
	fieldLocation      = "location"
	fieldDependsOn     = "depends-on"
	fieldStepNumber    = "step-number"
	fieldRowType       = "row-type"
	fieldState         = "state"
	fieldIgnore        = "ignore"
)

// textFields make up a test's steps, in this order.
var textFields = []string{fieldDescription, fieldPrecondition, fieldSteps, fieldData, fieldExpected, fieldAfter}

// Fields lists what --column can name.
var Fields = slices.Concat(testFields, resultFields)

// testFields are those of a table of tests, and resultFields those that only a table of results has.
var (
	testFields = slices.Concat([]string{fieldID, fieldTitle}, textFields, []string{
		fieldRequirements, fieldSeconds, fieldPriority, fieldLabels, fieldSection, fieldLocation, fieldDependsOn, fieldStepNumber, fieldRowType, fieldState, fieldIgnore,
	})
	resultFields = []string{fieldStatus, fieldDefects, fieldRelease, fieldDate, fieldRun, fieldConfiguration, fieldAttempt}
)

// The roles of headers that the readers tell apart within a field. headers/roles.yaml has them all.
const (
	roleTest            = "test"
	roleTestID          = "test-id"
	roleSummary         = "summary"
	roleScenario        = "scenario"
	roleSomeTitle       = "some-title"
	roleRequirementID   = "requirement-id"
	roleRequirementName = "requirement-name"
	roleActive          = "active"
	roleRetired         = "retired"
)

// column is a column with a field.
type column struct {
	index       int
	header, key string
	field       string
	role        string
	rank        int // that of its role; -1 if the user named it
	weak        bool
	step        int // the number in its header
}

var digits = regexp.MustCompile(`\d{1,6}`)

var customField = regexp.MustCompile(`(?i)^custom field \((.+)\)$`) // as Jira writes a header

// longestHeader is in letters. Longer cells are prose.
const longestHeader = 60

// classify finds a header's field by its name alone. field is "" if it has none.
func classify(index int, header string, options Options) column {
	c := column{index: index, header: oneLine(trim(header)), key: headers.Key(header), rank: -1}
	c.step, _ = strconv.Atoi(digits.FindString(header)) // 0 if it has none
	for _, field := range Fields {
		if slices.ContainsFunc(options.Columns[field], func(name string) bool { return strings.EqualFold(oneLine(name), c.header) }) {
			c.field = field
			return c
		}
	}
	name := trim(header)
	if m := customField.FindStringSubmatch(c.header); m != nil {
		name = m[1]
		c.key = headers.Key(name)
	}
	if c.header == "" || len([]rune(c.header)) > longestHeader || c.key == "" && c.header != "#" {
		return c
	}
	role, ok := headers.Of(name)
	// What the user has named for a field is all that it is read from.
	if ok && len(options.Columns[role.Field]) == 0 {
		c.take(role)
	}
	return c
}

func (c *column) take(role headers.Role) {
	c.field = role.Field
	c.role = role.Name
	c.rank = role.Rank
	c.weak = role.Weak
}

// headerScore is how much a row looks like a header: more for each field that it names.
func headerScore(cells []string, options Options) (score int) {
	points := map[string]int{}
	for i, cell := range cells[:min(len(cells), 500)] {
		switch c := classify(i, cell, options); {
		case c.field == "" || c.field == fieldIgnore || c.field == fieldState:
		case c.rank < 0:
			points[c.field] = 10
		case c.weak:
			points[c.field] = max(points[c.field], 1)
		default:
			points[c.field] = max(points[c.field], 2)
		}
	}
	for _, p := range points {
		score += p
	}
	const ofResults = 5
	if options.Results && points[fieldID]+points[fieldTitle] > 0 && points[fieldStatus]+points[fieldExpected]+points[fieldDefects] > 0 {
		score += ofResults
	}
	return score
}

// findHeader returns the place of the likeliest header among rows, or -1 if all
// are empty. A later row must do clearly better than a good one above it, since
// the text of a test can read like headers too.
func findHeader(rows []row, options Options) (at, score int) {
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
	isInFile = regexp.MustCompile(`\.\pL+(:\d+)*$`)
	isNumber = regexp.MustCompile(`^(?i:step ?)?\d{1,4}(\.\d{0,2})?$`)
)

// refine corrects the fields whose headers are ambiguous, by the values below them.
func (c *column) refine(values []string, results bool) {
	values = slices.DeleteFunc(slices.Clone(values), func(s string) bool { return footer.MatchString(s) && !key.MatchString(s) })
	all := func(test func(string) bool) bool { return len(values) > 0 && countIf(values, test) == len(values) }
	startsWithIDOrNone := func(s string) bool { return startsWithID(s) || namesNoTest(s) }
	isStatus := func(s string) bool { return Status(s) != "" }
	switch {
	case c.rank < 0:
	case c.role == roleTest && (results || all(startsWithIDOrNone) && slices.ContainsFunc(values, startsWithID)):
		c.field = fieldID
	case c.field == fieldSteps && c.step == 0 && c.key != "steps" && all(isNumber.MatchString):
		c.field = fieldStepNumber
	case c.field == fieldExpected && c.weak && (results || all(isStatus)):
		c.field = fieldStatus
	case c.field == fieldLocation && countIf(values, isInFile.MatchString) == 0:
		c.field = ""
	case c.field == fieldRequirements && strings.HasPrefix(c.key, "link") && all(func(s string) bool { return strings.Contains(s, "://") }):
		c.field = ""
	}
}
