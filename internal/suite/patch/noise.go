package patch

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// noisePath matches lock files, what is vendored or built, data, and the tests themselves, whose edits are known by other means.
var noisePath = regexp.MustCompile(`(?i)` +
	`(^|/)(vendor|node_modules|bower_components|third[_-]?party|dist|generated|__generated__|__snapshots__|\.yarn)/|` +
	`(^|/)(go\.sum|go\.work\.sum|npm-shrinkwrap\.json|Package\.resolved)$|` +
	`[.-]lock(\.json|\.ya?ml|\.hcl|file)?$|` +
	`[._](min|pb|pb2|gen|generated|designer)\.\w+$|` +
	`\.(map|snap|svg|feature|robot)$`)

func isNoise(path string) bool { return noisePath.MatchString(path) }

var generatedMark = regexp.MustCompile(`(?i)@generated|\bgenerated\b.*\bdo not (edit|modify)\b|\bauto-?generated (file|by|code)\b`)

// isGenerated goes by a mark in the first few lines that came or went.
func (f *File) isGenerated() bool {
	const first = 5
	lines := slices.Concat(f.Added[:min(len(f.Added), first)], f.Removed[:min(len(f.Removed), first)])
	return slices.ContainsFunc(lines, func(line string) bool {
		return strings.Contains(strings.ToLower(line), "generated") && generatedMark.MatchString(line) // the pattern is slow
	})
}

// isReformatted reports whether nothing came or went but spaces, line breaks, brackets and the like. It is true of a file with no lines too.
func (f *File) isReformatted() bool { return substance(f.Added) == substance(f.Removed) }

func substance(lines []string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune(`"';,(){}\`, r) {
			return -1
		}
		return r
	}, strings.Join(lines, ""))
}
