package tables_test

import (
	"testing"

	"github.com/winnow/winnow/internal/formats/formattest"
)

func TestColumnsAreJudgedByTheirCells(t *testing.T) {
	const guessed = "by what they seem to be"
	formattest.Run(t, []formattest.Trial{
		{Name: "a slip in a header", File: "Test ID,Tilte,Steps\nT-1,Door,Pull\n", Want: []string{"T-1|Door|Pull|"}, Warns: []string{`"Tilte" as title`}},
		{Name: "another word", File: "ID,Title,Stops\nT-1,Bus,5\n", Want: []string{"T-1|Bus||"}, Warns: []string{"no column was read as steps"}},
		{Name: "an unknown title", File: "ID,Headline,Steps\nT-1,Door opens,Pull\n", Want: []string{"T-1|Door opens|Pull|"}, Warns: []string{guessed}},
		{
			Name: "a language with no list",
			File: "Tunnus;Otsikko;Vaiheet;Odotettu tulos;Vaatimus\nOV-1;Ovi aukeaa;Vedä kahvasta ja odota hetki;Ovi on nyt täysin auki;VA-7\n" +
				"OV-2;Ovi sulkeutuu;Työnnä ovea kunnes se naksahtaa;Ovi pysyy kiinni ja lukossa;VA-7\n",
			Want: []string{
				"OV-1|Ovi aukeaa|Vedä kahvasta ja odota hetki/Ovi on nyt täysin auki|VA-7",
				"OV-2|Ovi sulkeutuu|Työnnä ovea kunnes se naksahtaa/Ovi pysyy kiinni ja lukossa|VA-7",
			},
			Warns: []string{`"Tunnus" as id, "Otsikko" as title`},
		},
		{Name: "real doubt", File: "Otsikko;Vaiheet\nOvi aukeaa;Vedä kahvasta ja odota hetki\n", Fails: []string{`"Otsikko", "Vaiheet"`, "--column title=NAME"}},
		{Name: "Polish", File: "Nr przypadku;Nazwa;Kroki do wykonania\nP-1;Drzwi;Pociągnij\n", Want: []string{"P-1|Drzwi|Pociągnij|"}},
		{
			Name: "points in thousands", File: "ID,Title,Steps,Duration (s)\nT-1,A,a,2.400\nT-2,B,b,\"7,5\"\n",
			Want: []string{"T-1|A|a| 2400s", "T-2|B|b| 7.5s"},
		},
	})
}

func TestSheetsThatHoldNoTestsOfTheirOwn(t *testing.T) {
	type sheet = formattest.Sheet
	master := sheet{Name: "All", Rows: "Test ID|Title|Steps|Expected|Requirement\nT-1|Door|Pull|It opens|R-1\nT-2|Lamp|Press|It shines|R-2"}
	both := []string{"T-1|Door|Pull/It opens|R-1", "T-2|Lamp|Press/It shines|R-2"}
	const unread = "other sheets look like tests"
	formattest.Run(t, []formattest.Trial{
		{
			Name: "a legend", Want: both, Warns: []string{unread},
			File: formattest.Workbook(t, sheet{Name: "Notes", Rows: "Test ID|Title|Steps|Expected\nThe next free number|What is tried|What to do|What to see"}, master),
		},
		{
			Name: "risks", Want: both, Warns: []string{unread},
			File: formattest.Workbook(t, master, sheet{Name: "Sheet2", Rows: "ID|Title|Priority|Action\nK-1|No oven|High|Borrow one"}),
		},
		{
			Name: "bugs", Want: both, Warns: []string{unread},
			File: formattest.Workbook(t, master, sheet{Name: "Found", Rows: "ID|Title|Steps to reproduce|Expected\nX-1|Door sticks|Pull|It opens"}),
		},
		{
			Name: "a sprint", Want: both, Warns: []string{"repeats tests of a fuller table"},
			File: formattest.Workbook(t, sheet{Name: "Week 1", Rows: "Test ID|Title|Steps|Status\nT-1|Door|Pull|Pass"}, master),
		},
		{
			Name: "modules that each count from 1", Want: append(both[:2:2], "T-1#2|Door|Kick/It holds|"), Warns: []string{"kept apart"},
			File: formattest.Workbook(t, master, sheet{Name: "Cellar", Rows: "Test ID|Title|Steps|Expected\nT-1|Door|Kick|It holds"}),
		},
		{
			Name: "tests with steps to reproduce and their bugs", Want: append(both[:2:2], "H-1|Hob|Turn/It heats|"),
			File: formattest.Workbook(t, master, sheet{Name: "Hob", Rows: "Test ID|Title|Steps to reproduce|Expected|Bug ID\nH-1|Hob|Turn|It heats|B-1"}),
		},
	})
}
