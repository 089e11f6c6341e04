package grid

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/winnow/winnow/internal/formats/parse/limit"
)

// readMerges returns a sheet's cells that span rows. It streams the sheet's XML, where
// excelize's GetMergeCells would hold all of it, and take time that grows with the square of its rows.
func readMerges(archive *zip.Reader, sheet string) (merges []merge, err error) {
	part, err := partOf(archive, sheet)
	if err != nil {
		return nil, err
	}
	err = eachElement(archive, part, "mergeCell", func(e xml.StartElement) {
		start, end, _ := strings.Cut(attribute(e, "ref"), ":")
		column, top, startErr := excelize.CellNameToCoordinates(start)
		_, bottom, endErr := excelize.CellNameToCoordinates(end)
		if startErr == nil && endErr == nil && bottom > top {
			merges = append(merges, merge{column: column - 1, top: top, bottom: bottom})
		}
	})
	return merges, err
}

// partOf returns the name of the archive's entry that has a sheet.
func partOf(archive *zip.Reader, sheet string) (string, error) {
	var relation, target string
	err := eachElement(archive, "xl/workbook.xml", "sheet", func(e xml.StartElement) {
		if attribute(e, "name") == sheet {
			relation = attribute(e, "id")
		}
	})
	if err != nil {
		return "", err
	}
	err = eachElement(archive, "xl/_rels/workbook.xml.rels", "Relationship", func(e xml.StartElement) {
		if attribute(e, "Id") == relation {
			target = strings.ReplaceAll(attribute(e, "Target"), `\`, "/")
		}
	})
	if !path.IsAbs(target) {
		target = path.Join("/xl", target)
	}
	return target[1:], err
}

// eachElement visits the elements of one name in an archive's entry, if it has that.
func eachElement(archive *zip.Reader, part, name string, visit func(xml.StartElement)) error {
	file := entry(archive, part)
	if file == nil {
		return nil
	}
	return eachToken(file, func(token xml.Token) error {
		element, ok := token.(xml.StartElement)
		if ok && element.Name.Local == name {
			visit(element)
		}
		return nil
	})
}

// eachToken streams an entry of XML.
func eachToken(file *zip.File, visit func(xml.Token) error) error {
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = charset.NewReaderLabel
	for depth := 0; depth <= limit.Depth; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the workbook is damaged: %w", err)
		}
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		if err := visit(token); err != nil {
			return err
		}
	}
	return limit.ErrDeep
}
