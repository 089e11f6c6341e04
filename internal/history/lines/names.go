package lines

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

var (
	// versionName is X.Y, with perhaps a Z, and then perhaps more, as in 4.2-rc1.
	versionName = regexp.MustCompile(`^[vV]?(\d{1,9})\.(\d{1,9})(?:\.(\d{1,9}))?(\D.*)?$`)
	// candidateName ends in the number of a candidate.
	candidateName = regexp.MustCompile(`(?i)^((?:.*[^a-z])?(?:rc|cr|candidate|alpha|beta|pre)[-_. ]?)(\d{1,9})$`)
)

// Series is the X.Y of a version.
type Series [2]int

// version is what the name of a release says of it.
type version struct {
	series Series
	patch  int
	// isPlain is true if the name has nothing after its numbers.
	isPlain bool
}

func versionOf(name string) (v version, ok bool) {
	parts := versionName.FindStringSubmatch(name)
	if parts == nil {
		return v, false
	}
	return version{series: Series{number(parts[1]), number(parts[2])}, patch: number(parts[3]), isPlain: parts[4] == ""}, true
}

// number reads a few digits, or none.
func number(digits string) int {
	n, _ := strconv.Atoi(digits) // none are 0
	return n
}

// patched returns the release that a patch version is from, if the main line has gone on to a higher series. It is empty for any other name.
func (r *Releases) patched(ctx context.Context, name string) (string, error) {
	own, isVersion := versionOf(name)
	if !isVersion || !own.isPlain || own.patch == 0 {
		return "", nil
	}
	latest, highest, err := r.series(ctx)
	if slices.Compare(highest[:], own.series[:]) <= 0 {
		return "", err
	}
	if answered, exists := latest[own.series]; exists || err != nil {
		return answered.Name, err
	}
	return r.firstImported(ctx, own.earlierNames()...)
}

// earlierNames returns those that the last releases before a patch version would have, latest first.
func (v version) earlierNames() (names []string) {
	const most = 20
	series := fmt.Sprint(v.series[0], ".", v.series[1])
	for patch := v.patch - 1; patch >= max(0, v.patch-most); patch-- {
		names = append(names, fmt.Sprint(series, ".", patch), fmt.Sprint("v", series, ".", patch))
	}
	return append(names, series, "v"+series)
}

// IsOfOlderSeries reports whether two names are versions, of which the first has the lower X.Y.
func IsOfOlderSeries(name, than string) bool {
	own, isVersion := versionOf(name)
	other, _ := versionOf(than)
	return isVersion && slices.Compare(own.series[:], other.series[:]) < 0
}

// LatestOfEachSeries returns the releases that a patch version can be from by its name alone.
func (r *Releases) LatestOfEachSeries(ctx context.Context) (map[Series]Answered, error) {
	latest, _, err := r.series(ctx)
	return latest, err
}

// series returns the latest release of each, and the highest on the main line.
// A lower patch that is asked for again does not become the latest.
func (r *Releases) series(ctx context.Context) (latest map[Series]Answered, highest Series, err error) {
	latest = map[Series]Answered{}
	patches := map[Series]int{}
	err = r.back(ctx, math.MaxInt64, func(a Answered) bool {
		v, isVersion := versionOf(a.Name)
		if patch, isKnown := patches[v.series]; isVersion && (!isKnown || v.patch > patch) {
			latest[v.series] = a
			patches[v.series] = v.patch
		}
		if a.Line == "" && slices.Compare(v.series[:], highest[:]) > 0 {
			highest = v.series
		}
		return true
	})
	return latest, highest, err
}

// precursor returns the release whose name is that of an earlier candidate of one, or nothing.
func (r *Releases) precursor(ctx context.Context, name string) (string, error) {
	const mostMissing = 5
	parts := candidateName.FindStringSubmatch(name)
	if parts == nil {
		return "", nil
	}
	stem, digits := parts[1], parts[2]
	var names []string
	for n := number(digits) - 1; n >= max(0, number(digits)-mostMissing); n-- {
		names = append(names, stem+strconv.Itoa(n), fmt.Sprintf("%s%0*d", stem, len(digits), n))
	}
	standing, err := r.Standing(ctx, names...)
	for _, earlier := range names {
		if _, stands := standing[earlier]; stands {
			return earlier, err
		}
	}
	return "", err
}
