package formats

import (
	"archive/zip"
	"bufio"
	"bytes"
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

	"github.com/winnow/winnow/internal/formats/charset"
	"github.com/winnow/winnow/internal/formats/grid"
	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/formats/robot"
)

// This file chooses each file's reader, by its content.

// peek is how much of a file its format is judged by.
const peek = 256 << 10

const aFile = "a file"

func readFile(path string, options Options) ([]*source, error) {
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
func readStream(name string, r io.Reader, options Options) ([]*source, error) {
	data, err := limit.ReadAll(r, limit.Bytes, aFile)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return readWhole(name, inMemory(data), options)
}

func inMemory(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func readWhole(name string, file *io.SectionReader, options Options) (sources []*source, err error) {
	options.expansion.AddFile(file.Size())
	head := make([]byte, 4)
	_, _ = file.ReadAt(head, 0) // an error comes again when the rest is read
	if grid.IsPacked(head) {
		sources, err = readPacked(name, file, options)
	} else {
		sources, err = readText(name, file, options)
	}
	digest := xxhash.New()
	if err == nil && slices.ContainsFunc(sources, (*source).hasResults) {
		_, err = io.Copy(digest, io.NewSectionReader(file, 0, file.Size()))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, s := range sources {
		s.digest = digest.Sum64()
	}
	return sources, nil
}

// readPacked reads a workbook, or the ReqIF files in a .reqifz.
func readPacked(name string, file io.Reader, options Options) ([]*source, error) {
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	limits := grid.Limits{Expansion: options.expansion, Unpacked: options.MaxUnpacked}
	book, err := grid.Open(data, limits)
	if err == nil {
		defer book.Close()
		return readWorkbook(name, book, options)
	} else if !errors.Is(err, grid.ErrNoWorkbook) {
		return nil, err
	}
	var sources []*source
	if archive, openErr := grid.OpenArchive(data, limits); openErr == nil {
		if sources, err = readReqIFs(name, archive, options); err != nil {
			return nil, err
		}
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%w: an archive or a document that is neither a workbook nor a .reqifz; unpack it, or save it as .xlsx", errUnknown)
	}
	return sources, nil
}

func readReqIFs(name string, archive *zip.Reader, options Options) (sources []*source, err error) {
	for _, f := range archive.File {
		if !strings.HasSuffix(strings.ToLower(f.Name), ".reqif") {
			continue
		}
		data, err := fs.ReadFile(archive, strings.ReplaceAll(f.Name, `\`, "/"))
		if err != nil {
			return nil, err
		}
		read, err := readText(name+": "+f.Name, inMemory(data), options)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		sources = append(sources, read...)
	}
	return sources, nil
}

func readText(name string, file *io.SectionReader, options Options) ([]*source, error) {
	decoded, err := charset.Decode(file, options.Encoding)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReaderSize(decoded, peek)
	head, err := text.Peek(peek)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	s := newSource(name, options)
	sources := []*source{s}
	if looksLikeMarkdown(name, head) {
		sources, err = s.readMarkdown(text)
	} else {
		err = s.readDocument(text, head)
	}
	if err != nil {
		return nil, err
	}
	sources[0].Encoding = decoded.Encoding
	sources[0].doubt = decoded.Doubt
	return sources, nil
}

func isBinary(head []byte) bool {
	hasZeros := bytes.IndexByte(head[:min(len(head), 512)], 0) >= 0 && bytes.Count(head, []byte{0}) > 2
	return hasZeros || bytes.HasPrefix(bytes.TrimSpace(head), []byte("%PDF"))
}

// pageAsWorkbook is what some tools save under the name of a workbook.
var pageAsWorkbook = regexp.MustCompile(`(?is)^(<\?xml[^>]*>\s*)?(<\?mso-application|<!doctype html|<html|<table)`)

func (s *source) readDocument(text io.Reader, head []byte) error {
	switch start := bytes.TrimSpace(head); {
	case strings.EqualFold(filepath.Ext(s.File), ".robot") || robot.LooksLike(start):
		return s.readRobot(text)
	case len(start) == 0:
		return errors.New("the file is empty")
	case isBinary(head):
		return fmt.Errorf("%w: it is not text", errUnknown)
	case pageAsWorkbook.Match(start):
		return fmt.Errorf("%w: a web page, or a workbook in the XML of Excel 2003; open it in a spreadsheet program, and save it as .xlsx", errUnknown)
	case looksLikeXML.Match(start):
		return s.readXML(text)
	case looksLikeMessages.Match(start):
		return s.readMessages(text)
	case looksLikeCucumberJSON(start):
		return s.readCucumberJSON(text)
	case looksLikeJSON.Match(start):
		return s.readJSON(text)
	case wrapped.Match(start):
		return errors.New("it starts with a comment or a Markdown fence, which JSON and XML cannot have; remove those lines")
	case gherkinLanguage(start) != "":
		return s.readGherkin(text, gherkinLanguage(start))
	}
	return s.readCSV(text, head)
}
