package grid

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// numberFormats shows the numbers of an .xls file as excelize shows those of an .xlsx, by passing them through one cell.
type numberFormats struct {
	// ofStyle has each style's format, and codes those of the formats that are not built in.
	ofStyle []int
	codes   map[int]string

	scratch *excelize.File
	// styles has the scratch's for each format, or 0 if it took none.
	styles map[int]int
}

func newNumberFormats() *numberFormats {
	return &numberFormats{codes: map[int]string{}, scratch: excelize.NewFile(), styles: map[int]int{}}
}

func (f *numberFormats) show(style int, number, firstDay float64) string {
	const sheet, cell, digits = "Sheet1", "A1", 15
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'g', digits, 64), 64)
	plain := strconv.FormatFloat(rounded, 'f', -1, 64)
	if style >= len(f.ofStyle) || f.scratchStyle(f.ofStyle[style]) == 0 {
		return plain
	}
	err := cmp.Or(
		f.scratch.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(firstDay == from1904)}),
		f.scratch.SetCellFloat(sheet, cell, number, -1, 64),
		f.scratch.SetCellStyle(sheet, cell, cell, f.scratchStyle(f.ofStyle[style])),
	)
	shown, showErr := f.scratch.GetCellValue(sheet, cell)
	if err != nil || showErr != nil {
		return plain
	}
	return shown
}

func (f *numberFormats) scratchStyle(format int) int {
	const general, mostFormats = 0, 1000
	style, ok := f.styles[format]
	code := f.codes[format]
	if ok || format == general || strings.EqualFold(code, "General") || len(code) > maxFormatCode || len(f.styles) == mostFormats {
		return style
	}
	wanted := &excelize.Style{NumFmt: format}
	if code != "" {
		wanted = &excelize.Style{CustomNumFmt: &code}
	}
	f.styles[format], _ = f.scratch.NewStyle(wanted) // 0 for one that it cannot take
	return f.styles[format]
}
