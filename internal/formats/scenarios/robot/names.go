package robot

import (
	"path/filepath"
	"strings"
	"unicode"
)

// SuiteName returns the name of the suite of a folder, or of a file without its extension. "01__kiln_panel" gives "Kiln Panel".
func SuiteName(base string) string {
	if _, rest, _ := strings.Cut(base, "__"); rest != "" {
		base = rest
	}
	name := strings.TrimSpace(strings.ReplaceAll(base, "_", " "))
	if strings.ContainsFunc(name, unicode.IsUpper) {
		return name
	}
	inWord := false
	return strings.Map(func(r rune) rune {
		starts := !inWord
		inWord = unicode.IsLower(r)
		if starts {
			return unicode.ToTitle(r)
		}
		return r
	}, name)
}

// Normal is equal for names that the runner cannot tell apart. It ignores letter case, spaces and underscores.
func Normal(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Pattern returns what selects exactly a name. It is one line, whatever the name has.
func Pattern(name string) string {
	var pattern strings.Builder
	for _, r := range name {
		switch {
		case r == '*' || r == '?' || r == '[':
			pattern.WriteString("[" + string(r) + "]")
		case unicode.IsSpace(r) || unicode.IsControl(r):
			pattern.WriteByte(' ')
		default:
			pattern.WriteRune(r)
		}
	}
	return pattern.String()
}

// IsInit reports whether a file has the settings of its folder.
func IsInit(path string) bool { return strings.EqualFold(filepath.Base(path), "__init__.robot") }

// IsPassedOver reports whether the runner leaves out a file at a path below the folder that it is given.
func IsPassedOver(path string) bool {
	if !strings.EqualFold(filepath.Ext(path), ".robot") {
		return false
	}
	if IsInit(path) {
		path = filepath.Dir(path)
	}
	return strings.Contains("/"+filepath.ToSlash(path), "/_")
}
