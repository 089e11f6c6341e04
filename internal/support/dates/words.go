package dates

import "strings"

// months has their names in English, German, French, Spanish, Italian and Portuguese.
var months = numbered(
	"january jan januar jänner janvier janv enero ene gennaio gen janeiro",
	"february feb februar février févr fév febrero febbraio fevereiro fev",
	"march mar märz mär mrz mars marzo março",
	"april apr avril avr abril abr aprile",
	"may mai mayo maggio mag maio",
	"june jun juni juin junio giugno giu junho",
	"july jul juli juillet juil julio luglio lug julho",
	"august aug août agosto ago",
	"september sep sept septembre septiembre settembre set setembro",
	"october oct oktober okt octobre octubre ottobre ott outubro out",
	"november nov novembre noviembre novembro",
	"december dec dezember dez décembre déc diciembre dic dicembre dezembro",
)

func numbered(spellings ...string) map[string]int {
	numbers := map[string]int{}
	for i, words := range spellings {
		for word := range strings.FieldsSeq(words) {
			numbers[word] = i + 1
		}
	}
	return numbers
}

// fillers are the words in a date that add nothing to it.
var fillers = setOf(`t st nd rd th er at of de um uhr à 年 月 日 년 월 일
	mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
	lundi mardi mercredi jeudi vendredi samedi dimanche`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// zones has the hours east of Greenwich. A name that several zones have is given its commonest.
var zones = map[string]float64{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "msk": 3,
	"ist": 5.5, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
	"brt": -3, "edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}
