package formats

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/markdown"
	"github.com/winnow/winnow/internal/formats/parse/charset"
	"github.com/winnow/winnow/internal/formats/parse/grid"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
	"github.com/winnow/winnow/internal/formats/runs"
	"github.com/winnow/winnow/internal/formats/scenarios"
	"github.com/winnow/winnow/internal/formats/scenarios/robot"
	"github.com/winnow/winnow/internal/formats/tables"
)

const aFile = "a file"

func readFile(path string, options document.Options) ([]*document.Document, error) {
	file, err := os.Open(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil || !info.Mode().IsRegular():
		return readStream(path, file, options)
	case info.Size() > limit.Bytes:
		return nil, fmt.Errorf("%s: %w", path, limit.TooLarge(limit.Bytes, aFile))
	}
	return readWhole(path, io.NewSectionReader(file, 0, info.Size()), options)
}

// readStream holds what cannot be read twice, since the encoding follows from all of it.
func readStream(name string, r io.Reader, options document.Options) ([]*document.Document, error) {
	data, err := limit.ReadAll(r, limit.Bytes, aFile)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return readWhole(name, document.InMemory(data), options)
}

func readWhole(name string, file *io.SectionReader, options document.Options) (docs []*document.Document, err error) {
	options.Expansion.AddFile(file.Size())
	head := make([]byte, 4)
	_, _ = file.ReadAt(head, 0) // an error comes again when the rest is read
	options.Watch.Begin(name, file.Size(), grid.IsPacked(head))
	if grid.IsPacked(head) {
		docs, err = readPacked(name, file, options)
	} else {
		docs, err = readText(name, file, options)
	}
	digest := xxhash.New()
	if err == nil && slices.ContainsFunc(docs, (*document.Document).HasResults) {
		_, err = io.Copy(digest, io.NewSectionReader(file, 0, file.Size()))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, doc := range docs {
		doc.Digest = digest.Sum64()
	}
	return docs, nil
}

// readPacked reads a workbook, or the ReqIF files in a .reqifz.
func readPacked(name string, file io.Reader, options document.Options) ([]*document.Document, error) {
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	limits := grid.Limits{Expansion: options.Expansion, Unpacked: options.MaxUnpacked}
	book, err := grid.Open(data, limits)
	if err == nil {
		defer book.Close()
		return tables.ReadWorkbook(name, book, options)
	} else if !errors.Is(err, grid.ErrNoWorkbook) {
		return nil, err
	}
	var docs []*document.Document
	if archive, openErr := grid.OpenArchive(data, limits); openErr == nil {
		if docs, err = readReqIFs(name, archive, options); err != nil {
			return nil, err
		}
	}
	if len(docs) == 0 {
		return nil, fmt.Errorf("%w: an archive or a document that is neither a workbook nor a .reqifz; unpack it, or save it as .xlsx", document.ErrUnknownFormat)
	}
	return docs, nil
}

func readReqIFs(name string, archive *zip.Reader, options document.Options) (docs []*document.Document, err error) {
	for _, f := range archive.File {
		if !strings.HasSuffix(strings.ToLower(f.Name), ".reqif") {
			continue
		}
		data, err := fs.ReadFile(archive, strings.ReplaceAll(f.Name, `\`, "/"))
		if err != nil {
			return nil, err
		}
		read, err := readText(name+": "+f.Name, document.InMemory(data), options)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		docs = append(docs, read...)
	}
	return docs, nil
}

func readText(name string, file *io.SectionReader, options document.Options) ([]*document.Document, error) {
	decoded, err := charset.Decode(file, options.Encoding)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReaderSize(decoded, document.Peek)
	head, err := text.Peek(document.Peek)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	doc := document.New(name, options)
	docs := []*document.Document{doc}
	if looksLikeMarkdown(name, head) {
		docs, err = markdown.ReadMarkdown(doc, text)
	} else {
		err = readDocument(doc, text, head)
	}
	if err == nil {
		err = doc.CheckAlarm()
	}
	if err != nil {
		return nil, err
	}
	docs[0].Encoding = decoded.Encoding
	docs[0].Doubt = options.EncodingDoubt(decoded)
	return docs, nil
}

func isBinary(head []byte) bool {
	hasZeros := bytes.IndexByte(head[:min(len(head), 512)], 0) >= 0 && bytes.Count(head, []byte{0}) > 2
	return hasZeros || bytes.HasPrefix(bytes.TrimSpace(head), []byte("%PDF"))
}

// pageAsWorkbook is what some tools save under the name of a workbook.
var pageAsWorkbook = regexp.MustCompile(`(?is)^(<\?xml[^>]*>\s*)?(<\?mso-application|<!doctype html|<html|<table)`)

func readDocument(doc *document.Document, text io.Reader, head []byte) error {
	switch start := bytes.TrimSpace(head); {
	case strings.EqualFold(filepath.Ext(doc.File), ".robot") || robot.LooksLike(start):
		return scenarios.ReadRobot(doc, text)
	case len(start) == 0 || string(start) == "[]":
		return document.ErrEmpty
	case isBinary(head):
		return fmt.Errorf("%w: it is not text", document.ErrUnknownFormat)
	case pageAsWorkbook.Match(start):
		return fmt.Errorf("%w: a web page, or a workbook in the XML of Excel 2003; open it in a spreadsheet program, and save it as .xlsx", document.ErrUnknownFormat)
	case xmltree.LooksLikeXML.Match(start):
		return readXML(doc, text)
	case runs.LooksLikeMessages.Match(start):
		return runs.ReadMessages(doc, text)
	case runs.LooksLikeCucumberJSON(start):
		return runs.ReadCucumberJSON(doc, text)
	case plain.LooksLikeJSON.Match(start):
		return readJSON(doc, text)
	case wrapped.Match(start):
		return errors.New("it starts with a comment or a Markdown fence, which JSON and XML cannot have; remove those lines")
	case scenarios.GherkinLanguage(start) != "" || strings.EqualFold(filepath.Ext(doc.File), ".feature"):
		return scenarios.ReadGherkin(doc, text, cmp.Or(scenarios.GherkinLanguage(start), "en"))
	}
	return tables.ReadCSV(doc, text, head)
}

func hasMarkdownName(name string) bool {
	return slices.Contains([]string{".md", ".markdown"}, strings.ToLower(filepath.Ext(name)))
}

// looksLikeMarkdown asks more of a file with another name, since a cell of CSV may hold Markdown, and a comment looks like a heading.
func looksLikeMarkdown(name string, head []byte) bool {
	start := plain.LineEnd.ReplaceAll(bytes.TrimSpace(head), []byte("\n"))
	switch {
	case isBinary(head):
		return false
	case hasMarkdownName(name):
		return !bytes.HasPrefix(start, []byte("```csv"))
	case isCandidate(name) || robot.LooksLike(start) || scenarios.GherkinLanguage(start) != "":
		return false
	case markdown.FrontMatter.Match(start):
		return true
	}
	rule := markdown.TableRule.FindIndex(start)
	if rule != nil && bytes.Count(start[:rule[0]], []byte("\n")) == 1 {
		return true
	}
	hasSubheading := bytes.Contains(start, []byte("\n##"))
	hasListBelowHeading := bytes.Contains(start, []byte("\n1. ")) && markdown.AtxHeading.Match(start)
	return bytes.HasPrefix(start, []byte("#")) && (rule != nil || hasSubheading || hasListBelowHeading)
}
