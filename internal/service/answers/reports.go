package answers

import "sync"

// reports holds the last explained answers, since a page asks for one many times.
type reports struct {
	mu     sync.Mutex // also keeps requests from loading many large suites at once
	latest [2]cachedReport
}

// reportKey names a release by its request, and a draft by when it was made.
type reportKey struct {
	project string
	seq     int64
	request string
	made    int64
}

type cachedReport struct {
	key    reportKey
	answer Answer
}

func (r *reports) get(key reportKey, read func() (Answer, error)) (Answer, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, cached := range r.latest {
		if cached.key == key {
			return cached.answer, nil
		}
	}
	answer, err := read()
	if err == nil && answer.Recommendation != nil {
		r.latest = [2]cachedReport{{key, answer}, r.latest[0]}
	}
	return answer, err
}
