package contrast

import (
	"regexp"
	"strconv"
	"strings"
)

var thousands = regexp.MustCompile(`^-?\d{1,3}(,\d{3})+(\.\d+)?$`)

func parse(text string) (float64, error) {
	if strings.Contains(text, ",") && thousands.MatchString(text) {
		text = strings.ReplaceAll(text, ",", "")
	}
	return strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
}

// readValue takes a number, unless it only numbers a step, a test or an example.
func (t *Traits) readValue(words []word, at int) {
	w := words[at]
	number, err := parse(w.text)
	var before, after word
	if at > 0 {
		before = words[at-1]
	}
	if at+1 < len(words) && !words[at+1].isNumber {
		after = words[at+1]
	}
	isLabel := at == 0 && after.sign != 0 || before.role == counts || w.sign == '(' || w.sign == '['
	if err != nil || isLabel && (after.unit == "" || at == 0) {
		return
	}
	v := value{quantity: quantity{before: before.text, after: after.text}, number: number, text: w.text}
	if before.isNumber {
		v.before = ""
	}
	v.measured = strings.ContainsRune("=$€£<>≤≥", w.sign)
	if after.unit != "" && after.sign == 0 {
		v.after = after.unit
		v.number *= after.factor
		v.text += " " + after.text
		if at+2 < len(words) && words[at+2].sign == '/' {
			v.text += "/" + words[at+2].text
		}
		v.measured = true
	} else if w.sign == '=' {
		v.text = v.before + " = " + v.text
	}
	t.values = append(t.values, v)
}
