package grid

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// Limits on a workbook. Excel's own are far lower.
const (
	// maxHeldElements is for the parts that excelize holds whole, such as the styles, and for one row.
	maxHeldElements = 1_000_000
	maxFormatCode   = 1024
	// elementBytes is about what excelize takes for an element that it holds.
	elementBytes = 64
)

var heldPart = regexp.MustCompile(`(?i)styles|theme|workbook|content_types|\.rels$`)

// survey streams a workbook's parts before excelize opens it, and refuses one
// that would take far more memory or time than its size suggests.
type survey struct {
	expansion *limit.Expansion
	// lengths has the length of each shared string, and uses how many cells have it.
	lengths []int
	uses    map[int]int
	bytes   int64
}

func surveyWorkbook(archive *zip.Reader, e *limit.Expansion) error {
	s := &survey{expansion: e, uses: map[int]int{}}
	for _, part := range archive.File {
		if err := s.part(part); err != nil {
			return fmt.Errorf("%.100s: %w", part.Name, err)
		}
	}
	for index, cells := range s.uses {
		if index >= 0 && index < len(s.lengths) {
			s.bytes += int64(cells) * int64(s.lengths[index])
		}
	}
	return e.Allows(s.bytes)
}

// part passes over what is not XML. If excelize needs it, it will say so.
func (s *survey) part(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = charset.NewReaderLabel
	p := partSurvey{survey: s, held: heldPart.MatchString(part.Name), calculations: strings.Contains(strings.ToLower(part.Name), "calcchain")}
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, zip.ErrFormat) || errors.Is(err, zip.ErrChecksum) {
			return err
		} else if err != nil {
			return nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := p.start(t); err != nil {
				return err
			}
		case xml.CharData:
			p.text(t)
		case xml.EndElement:
			p.end(t.Name.Local)
		}
	}
}

type partSurvey struct {
	*survey
	held         bool
	calculations bool
	// elements counts those of a held part, or of the current row or shared string.
	elements int

	inString   bool
	sharedCell bool
	// index is the text of the shared cell so far, and width the columns of the row.
	index []byte
	width int
}

func (p *partSurvey) start(element xml.StartElement) error {
	switch name := element.Name.Local; {
	case name == "workbook":
		p.held = true
	case name == "numFmt" && len(attribute(element, "formatCode")) > maxFormatCode:
		return fmt.Errorf("a number format is longer than the limit of %d bytes", maxFormatCode)
	case name == "si":
		p.inString = true
		p.lengths = append(p.lengths, 0)
	case name == "row":
		p.width = 0
	case name == "c" && !p.calculations:
		p.cell(element)
	}
	if p.inString || p.calculations {
		p.bytes += elementBytes
	}
	if p.held || p.inString || p.width > 0 {
		p.elements++
	}
	if p.elements > maxHeldElements {
		return fmt.Errorf("more than the limit of %d elements; copy the cells to a new workbook, or save them as CSV", maxHeldElements)
	}
	return p.expansion.Allows(p.bytes)
}

// cell also counts the empty cells before it, which are made though the file lacks them.
func (p *partSurvey) cell(element xml.StartElement) {
	column, _, err := excelize.CellNameToCoordinates(attribute(element, "r"))
	if err != nil || column <= p.width {
		column = p.width + 1
	}
	p.bytes += int64(column-p.width) * limit.ItemBytes / 4
	p.width = column
	p.sharedCell = attribute(element, "t") == "s"
	p.index = p.index[:0]
}

func (p *partSurvey) text(text []byte) {
	if p.inString {
		p.lengths[len(p.lengths)-1] += len(text)
	} else if p.sharedCell {
		p.index = append(p.index, text...)
	}
}

func (p *partSurvey) end(name string) {
	switch name {
	case "f":
		p.index = p.index[:0]
	case "v":
		if p.sharedCell {
			index, _ := strconv.Atoi(strings.TrimSpace(string(p.index))) // excelize too takes 0 for what is no number
			p.uses[index]++
		}
	case "si", "row":
		p.inString = false
		p.sharedCell = false
		p.width = 0
		if !p.held {
			p.elements = 0
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
