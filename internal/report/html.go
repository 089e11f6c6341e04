package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

var (
	// Style is the style sheet of reports and pages alike.
	//go:embed style.css
	Style string

	//go:embed report.html
	reportHTML string
	// Parts defines the templates that reports and pages share.
	//go:embed parts.html
	Parts string
)

// Functions are what Winnow's templates share.
var Functions = template.FuncMap{
	"join":        strings.Join,
	"some":        suite.Join,
	"duration":    suite.FormatSeconds,
	"hours":       hours,
	"next":        func(i int) int { return i + 1 },
	"percent":     Percent,
	"why":         Why,
	"isNear":      IsNear,
	"when":        When,
	"signed":      Signed,
	"decided":     Decided,
	"status":      StatusOf,
	"remarks":     Remarks,
	"defectState": DefectState,
	"style":       func() template.CSS { return template.CSS(Style) }, //nolint:gosec // our own file
}

// newPage parses a report that may use Parts.
func newPage(html string) *template.Template {
	parts := template.Must(template.New("").Funcs(Functions).Parse(Parts))
	return template.Must(parts.Parse(html))
}

var page = newPage(reportHTML)

func (r *Report) html(w io.Writer) error { return page.Execute(w, r) }
