package git

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// commit is one of a range. A merge has more than one parent.
type commit struct {
	hash    string
	parents []string
	message string
	paths   []string
}

func (c *commit) isMerge() bool { return len(c.parents) > 1 }

// mergeNote is what a merge says of the commits that it brought in.
type mergeNote struct {
	title string
	keys  []string
}

var (
	// routine is the subject that git and the hosts write. Its group is the branch that was merged, or else the title of an Azure pull request.
	routine = regexp.MustCompile(`^Merge(?: pull request #\d+ (?:in \S+ )?from (\S+)|d in (\S+)|d PR \d+:(.*)|` +
		` (?:remote-tracking )?(?:branch|branches|tag|commit) '([^']*)'| (\S+) into \S+$| \S+$)`)
	// keyEnd is where a key runs on into the rest of a branch's name, as in REQ-15_lock_out.
	keyEnd = regexp.MustCompile(`(\d)_`)
	// filler starts a line of a merge's body that is no title.
	filler = regexp.MustCompile(`^(?:#\s|#$|\* |Conflicts:|See merge request|\S+-by: |Related work items:)`)
)

// noteOf passes over the branch that was merged into, since a merge of the main branch into a feature's has nothing to do with that feature.
func noteOf(message string) (note mergeNote) {
	subject, body, _ := strings.Cut(message, "\n")
	found := routine.FindStringSubmatch(subject)
	if found == nil {
		return mergeNote{title: subject, keys: suite.KeysIn(message)}
	}
	branch := keyEnd.ReplaceAllString(strings.Join(found[1:], " "), "$1 ")
	note.keys = suite.KeysIn(branch + "\n" + body)
	note.title = strings.TrimSpace(found[3])
	if first, _, _ := strings.Cut(strings.TrimSpace(body), "\n"); note.title == "" && !filler.MatchString(first) {
		note.title = strings.TrimSpace(first)
	}
	return note
}

// within takes what a note lacks from that of the merge around it.
func (note mergeNote) within(outer mergeNote) mergeNote {
	note.title = cmp.Or(note.title, outer.title)
	if note.keys == nil {
		note.keys = outer.keys
	}
	return note
}

// mergeNotes returns, for each commit that was merged, the title and the keys of the nearest merges that have them. commits are oldest first.
func mergeNotes(commits []commit) map[string]mergeNote {
	unseen := make(map[string]*commit, len(commits))
	for i := range commits {
		unseen[commits[i].hash] = &commits[i]
	}
	notes := map[string]mergeNote{}
	// follow takes a branch from its oldest commit on, so that a merge finds only what was new to the branch.
	var follow func(tip string, inherited mergeNote)
	follow = func(tip string, inherited mergeNote) {
		var branch []*commit
		for c := unseen[tip]; c != nil; c = unseen[c.firstParent()] {
			delete(unseen, c.hash)
			branch = append(branch, c)
		}
		for _, c := range slices.Backward(branch) {
			if !c.isMerge() {
				notes[c.hash] = inherited
				continue
			}
			note := inherited
			if len(c.parents) == 2 { // a merge of more branches does not say which it means
				note = noteOf(c.message).within(inherited)
			}
			for _, parent := range c.parents[1:] {
				follow(parent, note)
			}
		}
	}
	for i := range slices.Backward(commits) {
		follow(commits[i].hash, mergeNote{})
	}
	return notes
}

func (c *commit) firstParent() string {
	if len(c.parents) == 0 {
		return ""
	}
	return c.parents[0]
}

// addTo returns a commit's message with what only its merge says. The title goes in the first line, by which people see the change.
func (note mergeNote) addTo(message string) string {
	subject, body, _ := strings.Cut(message, "\n")
	switch {
	case strings.Contains(message, note.title):
	case subject == "":
		subject = note.title
	default:
		subject += " (" + note.title + ")"
	}
	message = strings.TrimSpace(subject + "\n" + body)
	lacking, _ := suite.Difference(suite.KeysIn(message), slices.Compact(slices.Sorted(slices.Values(note.keys))))
	return strings.TrimSpace(message + "\n\n" + strings.Join(lacking, " "))
}
