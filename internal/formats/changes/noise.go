package changes

import (
	"regexp"
	"strings"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// Release notes have more than changes. Read as such, the rest would draw tests by chance.
var (
	// noiseHeading starts a part that lists none.
	noiseHeading = regexp.MustCompile(`(?i)^\PL*(?:` + strings.Join([]string{
		`(?:new |our |all |list of |code )?(?:contributors|committers|authors|sponsors)(?: to this release)?`,
		`(?:special |many )?(?:thanks|thank you)(?: to.*)?`,
		`credits|acknowledge?ments`,
		`downloads?(?: links)?|assets|binaries|artifacts|docker images|how to install|installing`,
		`(?:sha-?\d*|md5|file)? ?(?:checksums?|hashes|sums)`,
		`known (?:issues?|problems|bugs|limitations)`,
		`full change ?log`,
	}, "|") + `)\PL*$`)
	// noiseEntry is a line that is no change, wherever it stands.
	noiseEntry = regexp.MustCompile(`(?i)^\PL*(?:` + strings.Join([]string{
		`(?:nothing|none|empty|no (?:unreleased |notable |new |other |user.facing )?changes?)(?: here)?(?: yet| so far| currently| since .*| from .*)?`,
		`(?:there (?:are|is) )(?:currently )?no (?:unreleased )?changes.*`,
		`tbd|tba|todo|wip|n/?a|placeholder|coming soon|to be (?:added|announced|determined|done)|(?:add )?your (?:change|contribution|entry) here`,
		`(?:full change ?log|compare|full diff|all commits)(?::.*)?`,
		`@\S+ made their first contribution.*`,
	}, "|") + `)\PL*$|^(?:\S+\s+)?[0-9a-f]{64}\b|^@[\w-]+$`)
)

func isNoise(text string) bool {
	const longest = 300
	return len(text) <= longest && noiseEntry.MatchString(plain.OneLine(text))
}
