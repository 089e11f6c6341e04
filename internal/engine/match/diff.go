package match

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite/patch"
)

// mostDiffWords is how many words of one diff count.
const mostDiffWords = 1500

// quote opens or closes a string.
var quote = word{shown: `"`, kind: bound}

// linesOf returns the words of the first headings and changed lines of each file, up to so many in all.
// The files take turns, so that a large one drowns no other.
func (l lexer) linesOf(files []patch.File, mostWords int) (lines [][]word) {
	for place := 0; len(files) > 0; place++ {
		for _, f := range files {
			for _, list := range [][]string{f.Headings, f.Added, f.Removed} {
				if place >= len(list) {
					continue
				}
				line := l.wordsOfCode(list[place])
				mostWords -= len(line)
				if mostWords < 0 {
					return lines
				}
				if len(line) > 0 {
					lines = append(lines, line)
				}
			}
		}
		isDone := func(f patch.File) bool { return max(len(f.Headings), len(f.Added), len(f.Removed)) <= place+1 }
		files = slices.DeleteFunc(slices.Clone(files), isDone)
	}
	return lines
}

var (
	literal = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\B'(?:[^'\\]|\\.)*'\B|` + "`[^`]*`")
	escapes = strings.NewReplacer(`\n`, " ", `\r`, " ", `\t`, " ")
)

func (l lexer) wordsOfCode(line string) (words []word) {
	if !strings.ContainsAny(line, "\"'`") {
		return l.appendParts(nil, line)
	}
	line = escapes.Replace(line)
	from := 0
	for _, at := range literal.FindAllStringIndex(line, -1) {
		words = append(l.appendParts(words, line[from:at[0]]), quote)
		words = append(l.appendParts(words, line[at[0]:at[1]]), quote)
		from = at[1]
	}
	return l.appendParts(words, line[from:])
}

// stringsOf yields the words of each string in a line of code.
func stringsOf(line []word) iter.Seq[[]word] {
	return func(yield func([]word) bool) {
		start := -1
		for i, w := range line {
			switch {
			case w.kind != bound:
			case start < 0:
				start = i + 1
			case !yield(line[start:i]):
				return
			default:
				start = -1
			}
		}
	}
}
