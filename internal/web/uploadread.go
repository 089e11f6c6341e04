package web

import (
	"bytes"
	"net/http"
	"strings"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// readUpload reads the file as the query says, and notes its sheets in the account.
func readUpload(r *http.Request, body []byte, account *uploadAccount) (*formats.Import, error) {
	const tooMany = "the file has more than the limit of %d %s; use winnow send"
	if max(bytes.Count(body, []byte("\n")), bytes.Count(body, []byte("\r"))) > maxUploadLines {
		return nil, refuse(http.StatusRequestEntityTooLarge, tooMany, maxUploadLines, "lines")
	}
	query := r.URL.Query()
	options := document.Options{
		ForProject:       true,
		Project:          r.PathValue("project"),
		Results:          isSet(r, "results"),
		Release:          strings.TrimSpace(query.Get("release")),
		Form:             "under “Sheets and columns”",
		RequirementsFrom: query.Get("from"),
		Encoding:         query.Get("encoding"),
		Sheets:           query["sheet"],
		SheetsFound:      &account.Sheets,
		Columns:          map[string][]string{},
		MaxUnpacked:      MaxBody,
		MaxExpanded:      maxUploadText,
	}
	for _, column := range query["column"] {
		field, header, _ := strings.Cut(column, "=")
		options.Columns[field] = append(options.Columns[field], header)
	}
	if err := suite.CheckID(options.Release); err != nil && options.Release != "" {
		return nil, refuse(http.StatusBadRequest, "the release's name %v", err)
	}
	read, err := formats.ReadOne(account.Name, bytes.NewReader(body), options)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "%v", err)
	}
	switch n := read.Size(); {
	case options.Results && n > len(read.Results):
		return nil, refuse(http.StatusBadRequest, "the file was said to be results, and it has tests or requirements")
	case n == 0:
		return nil, refuse(http.StatusBadRequest, "the file has no tests or requirements, and no result is filled in")
	case n > maxUploadItems:
		return nil, refuse(http.StatusRequestEntityTooLarge, tooMany, maxUploadItems, "tests, requirements and results")
	}
	return read, nil
}
