// Package patch reads a unified diff, and leaves out the files that say nothing of what a product does.
package patch

import "strings"

// File is what a diff changes in one file.
type File struct {
	// Headings are what the headers of its hunks say, which is mostly the function that a hunk is in.
	Headings []string
	// Added and Removed have the lines without their marks.
	Added, Removed []string
}

// Limits that bound the memory of a Reader, whatever it is given.
const (
	// LongestLine is in bytes. A longer one is data, or minified code.
	LongestLine = 500
	mostLines   = 400
	mostFiles   = 200
)

// Reader takes a unified diff line by line. The zero Reader is ready for use.
type Reader struct {
	files []*File
	// current is nil within a file that is passed over.
	current *File
	// isInFile is false until the first header. A diff that has none is of one file.
	isInFile bool
	// held is a line that starts with "--- ". Only the next line shows whether it is a header or was removed.
	held string
	// hasHunks is false while the lines are still those of a file's header.
	hasHunks bool
}

// Read returns the files of a whole diff.
func Read(diff string) []File {
	var r Reader
	for line := range strings.Lines(diff) {
		r.Add(strings.TrimRight(line, "\r\n"))
	}
	return r.Files()
}

// Add takes the next line, without its line break.
func (r *Reader) Add(line string) {
	held := r.held
	r.held = ""
	if path, isHeader := strings.CutPrefix(line, "+++ "); isHeader && held != "" {
		if strings.HasPrefix(path, "/dev/null") {
			path = held[len("--- "):]
		}
		path, _, _ = strings.Cut(path, "\t") // a time may follow
		r.start(path)
		return
	}
	if held != "" {
		r.addToFile(held)
	}
	switch {
	case strings.HasPrefix(line, "diff --git "):
		r.start(line[strings.LastIndexByte(line, ' ')+1:])
	case strings.HasPrefix(line, "--- "):
		r.held = line
	default:
		r.addToFile(line)
	}
}

// start begins a file. Git names each twice, and the second name is the one to trust, since it may have spaces.
func (r *Reader) start(path string) {
	if r.current != nil && !r.hasHunks {
		r.files = r.files[:len(r.files)-1]
	}
	r.isInFile = true
	r.hasHunks = false
	r.current = nil
	if len(r.files) < mostFiles && !isNoise(strings.Trim(path, `"`)) {
		r.current = &File{}
		r.files = append(r.files, r.current)
	}
}

func (r *Reader) addToFile(line string) {
	if !r.isInFile {
		r.start("")
	}
	f := r.current
	if f == nil || line == "" || len(line) > LongestLine {
		return
	}
	var list *[]string
	switch line[0] {
	case '@':
		list = &f.Headings
		_, line, _ = strings.Cut(strings.TrimLeft(line, "@"), "@@")
	case '+':
		list = &f.Added
		line = line[1:]
	case '-':
		list = &f.Removed
		line = line[1:]
	default:
		return
	}
	r.hasHunks = true
	if len(*list) < mostLines && strings.TrimSpace(line) != "" {
		*list = append(*list, line)
	}
}

// Files returns those that say something of the product: all but generated files, and those that were only reformatted.
func (r *Reader) Files() (files []File) {
	r.Add("")
	for _, f := range r.files {
		if !f.isGenerated() && !f.isReformatted() {
			files = append(files, *f)
		}
	}
	return files
}
