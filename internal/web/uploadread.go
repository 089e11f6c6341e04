package web

import (
	"bytes"
	"errors"
	"net/http"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/sealed"
	"github.com/winnow/winnow/internal/suite"
)

// readUpload reads the file as the query says, and notes its sheets in the account.
func (s *server) readUpload(r *http.Request, body []byte, account *uploadAccount) (read *sealed.Suite, err error) {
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
	err = s.readers.run(r, func() error {
		read, err = sealed.ReadSuite(r.Context(), sealed.File{Name: account.Name, Content: body}, options, maxUploadItems)
		account.Sheets = read.Sheets
		return err
	})
	if errors.As(err, new(*sealed.RefusalError)) {
		return nil, refuse(http.StatusBadRequest, "%v", err)
	} else if err != nil {
		return nil, err
	}
	switch n := read.Size; {
	case n == 0:
		return nil, refuse(http.StatusBadRequest, "the file has no tests or requirements, and no result is filled in")
	case n > maxUploadItems:
		return nil, refuse(http.StatusRequestEntityTooLarge, tooMany, maxUploadItems, "tests, requirements and results")
	case options.Results && n > len(read.Changes.Results):
		return nil, refuse(http.StatusBadRequest, "the file was said to be results, and it has tests or requirements")
	}
	return read, nil
}
