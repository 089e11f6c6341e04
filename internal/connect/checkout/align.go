package checkout

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// numbered is the end of an id that several tests had.
var numbered = regexp.MustCompile(`#\d+$`)

// namesake is what the tests of a file with the same id have in common.
type namesake struct{ file, stem string }

func namesakeOf(t *suite.Test) namesake {
	return namesake{fileOf(t), numbered.ReplaceAllString(t.ID, "")}
}

// align returns the id of each of some tests that were read from the paths within: that of the same
// test in the known suite, or else one which no known test of another file has.
func align(read, known []suite.Test, within map[string]bool) []string {
	unpaired := map[namesake][]*suite.Test{}
	isTaken := map[string]bool{}
	isHere := map[string]bool{}
	for i := range known {
		t := &known[i]
		file := fileOf(t)
		if _, isChecked := isHere[file]; !isChecked {
			isHere[file] = exists(file)
		}
		if isWithin(file, within) {
			unpaired[namesakeOf(t)] = append(unpaired[namesakeOf(t)], t)
		} else if isHere[file] {
			isTaken[t.ID] = true
		}
	}

	ids := make([]string, len(read))
	pair := func(isSame func(t, old *suite.Test) bool) {
		for i := range read {
			name := namesakeOf(&read[i])
			at := slices.IndexFunc(unpaired[name], func(old *suite.Test) bool { return isSame(&read[i], old) })
			if ids[i] == "" && at >= 0 {
				ids[i] = unpaired[name][at].ID
				isTaken[ids[i]] = true
				unpaired[name] = slices.Delete(unpaired[name], at, at+1)
			}
		}
	}
	pair(func(t, old *suite.Test) bool { return t.Text() == old.Text() })
	pair(func(t, old *suite.Test) bool { return t.Title == old.Title })
	pair(func(t, old *suite.Test) bool { return t.ID == old.ID })

	for i := range read {
		if ids[i] != "" {
			continue
		}
		ids[i] = read[i].ID
		for n := 2; isTaken[ids[i]]; n++ {
			ids[i] = fmt.Sprintf("%s#%d", namesakeOf(&read[i]).stem, n)
		}
		isTaken[ids[i]] = true
	}
	return ids
}
