package suite

import "testing"

func TestBudgetSize(t *testing.T) {
	for _, c := range []struct {
		text        string
		total, want int
	}{
		{"30%", 2953, 886}, {"50%", 5, 3}, {"14.5%", 100, 15}, {"100%", 7, 7}, {"120", 50, 50}, {" 12 ", 50, 12}, {"min", 50, 0},
	} {
		b, err := ParseBudget(c.text)
		if err != nil || b.Tests(c.total) != c.want {
			t.Errorf("%q of %d = %d, %v; want %d", c.text, c.total, b.Tests(c.total), err, c.want)
		}
	}
}

func TestBadBudgets(t *testing.T) {
	for _, text := range []string{"", "0", "0%", "101%", "-5", "0.5", "half", "NaN%", "1e2%", "-1h", "0s"} {
		if _, err := ParseBudget(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestFormattedTimesAreBudgetsThatFit(t *testing.T) {
	for _, seconds := range []float64{0.0004, 59.5, 60, 3600, 5400.2, 90061} {
		b, err := ParseBudget(FormatSeconds(seconds))
		if err != nil || b.Seconds() < seconds || b.Seconds() >= seconds+1 {
			t.Errorf("%v became %q = %v, %v", seconds, FormatSeconds(seconds), b.Seconds(), err)
		}
	}
}
