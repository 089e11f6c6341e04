package settings

import "slices"

// The strategies.
const (
	Winnow    = "winnow"
	RTM       = "rtm"
	RandomReq = "random-req"
	Random    = "random"
)

// The FAST-R family of strategies (Cruciani, Miranda, Verdecchia and Bertolino,
// "Scalable Approaches for Test Suite Reduction", ICSE 2019).
const (
	FastPlusPlus = "fast++"   // k-means++ seeding on randomly projected term counts
	FastCS       = "fast-cs"  // a lightweight coreset of the same points
	FastPW       = "fast-pw"  // MinHash and LSH: the candidate least like those picked
	FastAll      = "fast-all" // MinHash and LSH: every candidate
)

// Strategies lists every strategy, the default first.
var Strategies = []string{Winnow, RTM, RandomReq, Random, FastPlusPlus, FastCS, FastPW, FastAll}

// The measures of similarity, each in [0, 1], as the RTM paper defines them.
const (
	Cosine    = "cosine"    // 1 − arccos(cos(a, b))/π
	Euclidean = "euclidean" // 1/(1 + ‖a − b‖)
	WMD       = "wmd"       // 1/(1 + Word Mover's Distance)
)

// Measures lists the measures of similarity.
var Measures = []string{Cosine, Euclidean, WMD}

// The methods of preprocessing text, with their names in the RTM paper.
const (
	Raw   = "raw"   // PM3: nothing
	Lower = "lower" // PM1: lower case, and white space collapsed
	Lemma = "lemma" // PM2: Lower, then punctuation out, tokens, lemmas
)

// Preprocessings lists the methods of preprocessing.
var Preprocessings = []string{Raw, Lower, Lemma}

// The values of the rule Coverage.
const (
	CoverAll     = "all"
	CoverChanged = "changed"
	CoverNone    = "none"
)

// Coverages lists the values of the rule Coverage, the default first.
var Coverages = []string{CoverAll, CoverChanged, CoverNone}

// MiniLMs lists the built-in embedders that run a pretrained model.
var MiniLMs = []string{"minilm", "minilm-multilingual"}

// IsMiniLM reports whether an embedder is one of MiniLMs. Such a model is slow, and matches changes with tests without being asked to.
func IsMiniLM(embedder string) bool { return slices.Contains(MiniLMs, embedder) }

// Maintained returns the embedders that follow a project: its own list, or else the operator's.
func Maintained(own, operators []string) []string {
	if own == nil {
		return operators
	}
	return own
}

// MatcherAmong returns the maintained embedder that matches changes with tests where a request names none. It may be empty.
func MatcherAmong(maintained []string) string {
	at := slices.IndexFunc(maintained, IsMiniLM)
	if at < 0 {
		return ""
	}
	return maintained[at]
}
