package text

import (
	"regexp"
	"strings"
)

// irregular maps the English forms that the suffix rules get wrong to their
// lemmas. Published lemma lists come under share-alike licences, and are as
// blind to context as rules are.
var irregular = func() map[string]string {
	forms := map[string]string{}
	for entry := range strings.SplitSeq(`be am is are was were been being, have has had having,
		do does did done doing, go goes went gone going, get got gotten, give gave given, take took taken,
		make made, see saw seen, send sent, show shown, write wrote written, run ran, begin began begun,
		choose chose chosen, find found, hide hid hidden, keep kept, know knew known, lose lost, hold held,
		build built, break broke broken, bring brought, buy bought, catch caught, come came, become became,
		draw drew drawn, drive drove driven, fall fell fallen, forget forgot forgotten, freeze froze frozen,
		forbid forbade forbidden, mean meant, meet met, pay paid, say said, sell sold, stand stood, tell told,
		think thought, throw threw thrown, use used using, add added adding, tie tied tying, agree agreed,
		create created creating, delete deleted deleting, complete completed completing, paste pasted pasting,
		invite invited inviting, ignore ignored ignoring, restore restored restoring, focus focused focuses,
		cancel cancelled cancelling, label labelled, control controlled controlling, cache caches cached caching,
		child children, person people, man men, woman women, foot feet, mouse mice, index indices, matrix matrices,
		status statuses, alias aliases, bus buses, cookie cookies, movie movies, criterion criteria,
		always, series, news, canvas, perhaps, its, yes, during, nothing, something, anything, everything,
		morning, evening, embed embedded, hundred`, ",") {
		words := strings.Fields(entry)
		for _, form := range words {
			forms[form] = words[0]
		}
	}
	return forms
}()

// lostE matches the stems that dropped an "e" before "-ed" or "-ing": one short
// syllable (sav, typ), or an ending that English words rarely have (enabl, receiv).
var lostE = regexp.MustCompile(`^[^aeiou]*[aeiouy][^aeiouwxy]$|[^aeiou](at|ut|id|od|ud|ur|ir|ar|in|am|um|ib|ag|ok|ul)$|` +
	`[iu]at$|uir$|[bcdfgkptz]l$|[cvu]$|[^z]z$|[^s]s$|[dr]g$|[ae]ng$`)

// LemmaOf returns the dictionary form of a lower-case English word. Other tokens
// come back as they are.
func LemmaOf(word string) string {
	if base, ok := irregular[word]; ok {
		return base
	}
	if len(word) < 4 || strings.ContainsFunc(word, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return word
	}
	switch {
	case len(word) > 4 && endsIn(word, "ies", "ied"):
		return word[:len(word)-3] + "y"
	case endsIn(word, "sses", "xes", "ches", "shes", "zzes"):
		return word[:len(word)-2]
	case endsIn(word, "ss", "us", "is", "eed"):
		return word
	case endsIn(word, "s"):
		return word[:len(word)-1]
	case endsIn(word, "ed"):
		return verb(word, word[:len(word)-2])
	case endsIn(word, "ing"):
		return verb(word, word[:len(word)-3])
	}
	return word
}

// verb repairs the stem that is left of word without its "-ed" or "-ing".
func verb(word, stem string) string {
	n := len(stem)
	switch {
	case n < 2 || !strings.ContainsAny(stem, "aeiouy"):
		return word // string, shed
	case stem[n-1] == stem[n-2] && !endsIn(stem, "l", "s", "f", "z", "e", "o"):
		return stem[:n-1] // stopped
	case lostE.MatchString(stem):
		return stem + "e"
	}
	return stem
}

func endsIn(word string, suffixes ...string) bool {
	for _, suffix := range suffixes {
		if strings.HasSuffix(word, suffix) {
			return true
		}
	}
	return false
}
