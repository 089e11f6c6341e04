package event

import (
	"github.com/winnow/winnow/schema"
)

// lists returns the lists of a recommendation that can grow with the suite.
func lists(r *schema.Recommendation) []*[]string {
	return []*[]string{&r.Selected, &r.Requirements.Untested, &r.Requirements.Missed, &r.Method.Pin, &r.Method.Exclude, &r.Warnings}
}

// Split cuts a recommendation into parts whose JSON is at most limit bytes. One
// that fits comes back whole, and so does one whose other fields leave next to no
// room for its lists: each part would repeat those fields for a test or two.
func Split(whole schema.Recommendation, limit int) []schema.Recommendation {
	if len(JSON(whole)) <= limit {
		return []schema.Recommendation{whole}
	}
	bare := whole
	for _, list := range lists(&bare) {
		if *list != nil {
			*list = []string{}
		}
	}
	const numbering = 64 // room for part, parts and the name of a list that is left out when empty
	room := limit - len(JSON(bare)) - numbering
	if room < limit/16 {
		return []schema.Recommendation{whole}
	}
	parts, used := []schema.Recommendation{bare}, 0
	for l, list := range lists(&whole) {
		for _, item := range *list {
			size := len(JSON(item)) + 1
			if used > 0 && used+size > room {
				parts, used = append(parts, bare), 0
			}
			slice := lists(&parts[len(parts)-1])[l]
			*slice, used = append(*slice, item), used+size
		}
	}
	for i := range parts {
		parts[i].Part, parts[i].Parts = i+1, len(parts)
	}
	return parts
}
