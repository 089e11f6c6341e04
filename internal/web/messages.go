package web

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
)

// fieldLabels has what the form of a release calls the settings whose names it does not show.
var fieldLabels = map[string]string{
	"split":           "Testers",
	"shard_seconds":   "The time for each tester",
	"default_seconds": "“Time of a test that has none”",
}

// settingsMistake words an error in the settings of a form.
func settingsMistake(err error) error {
	if invalid, ok := errors.AsType[*settings.FieldError](err); ok && fieldLabels[invalid.Field] != "" {
		return mistake("%s: %s.", fieldLabels[invalid.Field], invalid.Problem)
	}
	return mistake("%s.", sentence(err.Error()))
}

// sentence makes a message fit to stand by itself on a page.
func sentence(message string) string {
	if message == suite.Unlinked {
		message += "; “Use folders as requirements” uses folders or features in their place"
	}
	// A file's name or an id keeps its case.
	word, _, _ := strings.Cut(message, " ")
	first, size := utf8.DecodeRuneInString(message)
	if message == "" || strings.ContainsAny(word, "._-/0123456789") {
		return message
	}
	return string(unicode.ToUpper(first)) + message[size:]
}
