package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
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
	fieldIgnore        = "ignore"
)

// textFields make up a test's steps, in this order.
var textFields = []string{fieldDescription, fieldPrecondition, fieldSteps, fieldData, fieldExpected, fieldAfter}

// Fields lists what --column can name.
var Fields = slices.Concat(testFields, resultFields)

// testFields are those of a table of tests, and resultFields those that only a table of results has.
var (
	testFields = slices.Concat([]string{fieldID, fieldTitle}, textFields, []string{
		fieldRequirements, fieldSeconds, fieldPriority, fieldLabels, fieldSection, fieldLocation, fieldDependsOn, fieldStepNumber, fieldRowType, fieldIgnore,
	})
	resultFields = []string{fieldStatus, fieldDefects, fieldRelease, fieldDate, fieldRun, fieldConfiguration, fieldAttempt}
)

// synonym gives a field to the headers that match. The first that matches counts,
// and where only one column can have a field, the one of the earliest synonym does.
type synonym struct {
	field   string
	pattern *regexp.Regexp
	// weak ones are too common to show, alone, that a row is a header of tests.
	weak bool
}

func strong(field, pattern string) synonym {
	return synonym{field: field, pattern: regexp.MustCompile(`^(?:` + pattern + `)$`)}
}

func weak(field, pattern string) synonym {
	return synonym{field, strong(field, pattern).pattern, true}
}

// Patterns match a headerKey.
const (
	aTest        = `(?:testcase|test|case|tc|testfall|тесткейса?|теста?)`
	anID         = `(?:id|key|no|nr|num|number|code|identifier|ref)`
	aUnit        = `(?:in)?(?:s|secs?|seconds?|ms|m|mins?|minutes?|h|hrs?|hours?|hhmm(?:ss)?|mmss)?`
	aNeed        = `(?:requirements?|reqs?|userstor(?:y|ies)|stor(?:y|ies)|anforderung(?:en)?|exigences?|requisitos?|требовани[еяй])`
	aSafetyScale = `(?:asil|sil|dal)(?:level|rating|class)?|safety(?:level|class)|criticality`
	either       = `testcases?|tests?|case|tc|testfall|тесткейс` // an id or a title, by its values
)

var synonyms = []synonym{
	weak(fieldDependsOn, `dependson(?:tests?)?(?:ids?)?`),
	weak(fieldIgnore, `.*actual.*|.*(?:attachments?|screenshots?)|coveragepages|stepstype|stepssharedstepid|steps?count|stepsstatus|`+
		aNeed+`(?:title|name|status|type)|testsetid|testscenarioid|scenarioid|suiteid|suiteparentid`),
	strong(fieldRowType, `workitemtype|issuetype|suitewithoutcases`),
	strong(fieldStepNumber, `(?:test)?steps?`+anID+`|stepindex|steporder|schrittnr`),

	strong(fieldID, `issuekey|`+aTest+anID+`s?|`+anID+aTest),
	strong(fieldID, `id|key|vid|issueid|externalid|workitemid|identifier|kennung|идентификатор`),
	strong(fieldTitle, `title|`+aTest+`(?:title|name)|titel|titre|t[ií]tulo|название|заголовок|наименование`),
	weak(fieldTitle, `name|nom|nombre|bezeichnung`),
	strong(fieldTitle, either),
	strong(fieldTitle, aTest+`?summary|zusammenfassung`),
	weak(fieldID, `|no|nr|num|number|sno|srno|slno|serialno|номер`),

	weak(fieldDescription, aTest+`?(?:description|desc|details)|beschreibung|descripci[oó]n|описание`),
	strong(fieldDescription, `(?:test)?scenarios?(?:name|title|description)?`),
	weak(fieldDescription, `(?:test)?(?:objective|purpose|mission|goals?)|ziel|цель|`+aNeed+`(?:description|text)|text`),
	strong(fieldPrecondition, `.*(?:precondition|prerequisite|vorbedingung|précondition|precondici|предуслови).*|preconds|setup|given`),
	strong(fieldAfter, `.*(?:postcondition|nachbedingung).*|teardown|cleanup`),
	strong(fieldExpected, `.*(?:expect|erwartet|attendu|esperado|ожидаем).*|stepsresults?|then|acceptancecriteria|passcriteria|verification`),
	weak(fieldExpected, `results?|outcome|ergebnis|результат`),
	strong(fieldData, `.*(?:test|steps?|input)data|stepsadditionalinfo|testdaten|inputs?|testinputs?|parameters`),
	weak(fieldData, `data`),
	strong(fieldRequirements, `(?:linked|related|covered|covers)?`+aNeed+`(?:ids?|keys?|no|nr|number|refs?|links?|covered)?|`+
		`references?|refs|stepsreferences|coverage(?:issues)?|covers|links?|linktests|outwardissuelinktests?|linkedissues|externalissues|`+
		`issuelinks?|jira(?:id|key|ticket|issue)?s?|traceability|tracesto|verifies|.*(?:backlog|requirement|story)(?:id|key)s?`),
	strong(fieldSteps, `.*(?:steps?|schritte?|[eé]tapes?|pasos?|шаги?)(?:description|details|actions?|to\pL+|separated|text|content)?|`+
		`.*(?:action|procedure|instruction|aktion)s?|aktionen|acci[oó]n(?:es)?|действи[ея]|when|`+
		`(?:gherkin|unstructured|cucumber|generic|bdd)(?:test)?(?:definition|scenario)?|(?:test)?script(?:plaintext|bdd)?`),

	strong(fieldSeconds, `seconds|secs|sekunden`),
	weak(fieldSeconds, `(?:original|time)?estimate[ds]?(?:execution|exec)?(?:time|duration)?`+aUnit+`|`+
		`(?:test|execution|exec|run|est)?(?:duration|dauer|durée|elapsed|effort)`+aUnit+`|(?:execution|run|est)time`+aUnit+`|minutes|hours`),
	weak(fieldSeconds, `time`+aUnit),
	weak(fieldPriority, aTest+`?(?:priority|prio|importance)|priorit[äé]t?|prioridad|приоритет`),
	weak(fieldPriority, aNeed+`(?:priority|prio)|`+aSafetyScale),
	weak(fieldLabels, `labels?|tags?|keywords?`),
	weak(fieldSection, `sectionhierarchy|folder(?:path)?|testrepo(?:sitory)?(?:path|folder)?`),
	weak(fieldSection, `section|module(?:name)?|feature|раздел|modul`),
	weak(fieldSection, `(?:test)?suite(?:name)?|areapath|area|components?|category`),
	weak(fieldStatus, `(?:test|execution|run|result)?status|testresult|verdict|passfail|statuspassfail`),
	strong(fieldDefects, `(?:defect|bug|fault)s?(?:ids?|keys?)?`),
	weak(fieldRelease, `release|build|(?:fix)?version|milestone`),
	weak(fieldLocation, `location`),
	strong(fieldTitle, `title.+|.+title`),
}

// headerKey keeps a header's letters, in lower case, so that "Step 2: Action" and step_action are one.
func headerKey(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// column is a column with a field.
type column struct {
	index       int
	header, key string
	field       string
	rank        int // the place of its synonym; -1 if the user named it
	weak        bool
	step        int // the number in its header
}

var (
	digits      = regexp.MustCompile(`\d{1,6}`)
	customField = regexp.MustCompile(`(?i)^custom field \((.+)\)$`) // as Jira writes a header
)

// longestHeader is in letters. Longer cells are prose.
const longestHeader = 60

// classify finds a header's field by its name alone. field is "" if it has none.
func classify(index int, header string, options Options) column {
	c := column{index: index, header: oneLine(trim(header)), key: headerKey(header), rank: -1}
	c.step, _ = strconv.Atoi(digits.FindString(header)) // 0 if it has none
	for _, field := range Fields {
		if slices.ContainsFunc(options.Columns[field], func(name string) bool { return strings.EqualFold(oneLine(name), c.header) }) {
			c.field = field
			return c
		}
	}
	if m := customField.FindStringSubmatch(c.header); m != nil {
		c.key = headerKey(m[1])
	}
	if c.header == "" || len([]rune(c.header)) > longestHeader || c.key == "" && c.header != "#" && c.header != "№" {
		return c
	}
	if strings.HasSuffix(c.header, "#") && c.key != "" {
		c.key += "no"
	}
	for rank, s := range synonyms {
		if s.pattern.MatchString(c.key) {
			// What the user has named for a field is all that it is read from.
			if len(options.Columns[s.field]) == 0 {
				c.field, c.rank, c.weak = s.field, rank, s.weak
			}
			break
		}
	}
	return c
}

// headerScore is how much a row looks like a header: more for each field that it names.
func headerScore(cells []string, options Options) (score int) {
	points := map[string]int{}
	for i, cell := range cells[:min(len(cells), 500)] {
		switch c := classify(i, cell, options); {
		case c.field == "" || c.field == fieldIgnore:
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
		if s := headerScore(r.cells, options); !r.empty() && (at < 0 || s > score && (score < good || s > score+1) ||
			s == score && score < good && r.filled() > rows[at].filled() && rows[at].filled() < 2) {
			at, score = i, s
		}
	}
	return at, score
}

var (
	isEither = strong("", either).pattern
	isInFile = regexp.MustCompile(`\.\pL+(:\d+)*$`)
	isNumber = regexp.MustCompile(`^(?i:step ?)?\d{1,4}(\.\d{0,2})?$`)
)

// refine corrects the fields whose headers are ambiguous, by the values below them.
func (c *column) refine(values []string, results bool) {
	values = slices.DeleteFunc(slices.Clone(values), func(s string) bool { return footer.MatchString(s) && !key.MatchString(s) })
	all := func(test func(string) bool) bool { return len(values) > 0 && countIf(values, test) == len(values) }
	isStatus := func(s string) bool { return Status(s) != "" }
	switch {
	case c.rank < 0:
	case isEither.MatchString(c.key) && (results || all(func(s string) bool { return len(SplitIDs(s)) > 0 && key.MatchString(SplitIDs(s)[0]) })):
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
