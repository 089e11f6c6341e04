package runs

import (
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// rerunMark ends the name of a folder or a file that has a rerun, as in "shard-2-rerun" or "junit.retry2.xml".
var rerunMark = regexp.MustCompile(`(?i)(?:^|[-_. ])(?:re-?runs?|retry|retries|attempt)[-_. ]?(\d*)$`)

// source is the path of a report without its marks of a rerun, and what those add up to.
type source struct {
	path  string
	rerun int
}

func sourceOf(file string) (s source) {
	for name := range strings.SplitSeq(filepath.ToSlash(strings.TrimSuffix(file, filepath.Ext(file))), "/") {
		if mark := rerunMark.FindStringSubmatch(name); mark != nil {
			number, _ := strconv.Atoi(mark[1]) // 0 if it has none
			s.rerun += 1 + number
			name = strings.TrimSuffix(name, mark[0])
		}
		s.path = path.Join(s.path, name)
	}
	return s
}

// withoutRerun drops the results that a rerun in the same folder of reports takes the place of, and numbers that as an attempt.
func withoutRerun(run []document.Reported) []document.Reported {
	sources := map[*document.Document]source{}
	for _, r := range run {
		if _, ok := sources[r.From]; !ok {
			sources[r.From] = sourceOf(r.From.File)
		}
	}
	if !slices.ContainsFunc(run, func(r document.Reported) bool { return sources[r.From].rerun != sources[run[0].From].rerun }) {
		return run
	}
	byExample := map[string][]*document.Reported{}
	for i := range run {
		byExample[run[i].Example()] = append(byExample[run[i].Example()], &run[i])
	}
	isReplaced := map[*document.Reported]bool{}
	for _, results := range byExample {
		for _, r := range results {
			for _, earlier := range replacedBy(r, results, sources) {
				isReplaced[earlier] = true
				if earlier.Status == suite.Failed {
					r.Attempt = max(r.Attempt, 2)
				}
			}
		}
	}
	var kept []document.Reported
	for i := range run {
		if !isReplaced[&run[i]] {
			kept = append(kept, run[i])
		}
	}
	return kept
}

// replacedBy returns those of one test's results that r is a rerun of: the ones of its own shard, or else of the only shard that has any.
func replacedBy(r *document.Reported, results []*document.Reported, sources map[*document.Document]source) []*document.Reported {
	if !r.Ran() || sources[r.From].rerun == 0 {
		return nil
	}
	byShard := map[string][]*document.Reported{}
	for _, other := range results {
		if s := sources[other.From]; s.rerun < sources[r.From].rerun {
			byShard[s.path] = append(byShard[s.path], other)
		}
	}
	if len(byShard) == 1 {
		return slices.Collect(maps.Values(byShard))[0]
	}
	return byShard[sources[r.From].path]
}
