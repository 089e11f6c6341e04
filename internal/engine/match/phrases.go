package match

import "iter"

// phrase is a few words that stand together.
type phrase struct {
	key key
	// isWithheld is true if any of its words is, and isEveryday if all are that.
	isWithheld, isEveryday bool
}

func (p phrase) then(w word) phrase {
	return phrase{p.key.then(w.key), p.isWithheld || w.isWithheld(), p.isEveryday && w.kind == everyday}
}

func phraseOf(w word) phrase { return phrase{w.key, w.isWithheld(), w.kind == everyday} }

// pairsOf yields each two words that have only stop words between them. So "reset the password" has the pair of resetPassword.
func pairsOf(words []word) iter.Seq[phrase] {
	return func(yield func(phrase) bool) {
		var last *word
		for i := range words {
			if words[i].kind == stop || words[i].kind == bound {
				continue
			}
			if last != nil && !yield(phraseOf(*last).then(words[i])) {
				return
			}
			last = &words[i]
		}
	}
}

// runsOf yields each three words in a row. So many seldom stand together by chance.
func runsOf(words []word) iter.Seq[phrase] {
	return func(yield func(phrase) bool) {
		for ; len(words) >= 3; words = words[1:] {
			if !yield(phraseOf(words[0]).then(words[1]).then(words[2])) {
				return
			}
		}
	}
}
