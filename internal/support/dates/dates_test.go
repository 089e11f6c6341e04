package dates

import (
	"testing"
	"time"
)

func TestPlainDates(t *testing.T) {
	local := time.Date(2026, time.March, 19, 14, 5, 0, 0, time.Local)
	midnight := time.Date(2026, time.March, 19, 0, 0, 0, 0, time.Local)
	utc := time.Date(2026, time.March, 19, 14, 5, 0, 0, time.UTC)
	for want, spellings := range map[time.Time][]string{
		local: {
			"2026-03-19 14:05", "2026-03-19T14:05:00", "2026/3/19 2:05 PM", "19.03.2026 14:05", "19.3.26, 14:05 Uhr", "19/03/2026 14:05",
			"3/19/2026 2:05:00 p.m.", "03-19-26 14:05", "19-Mar-26 14:05", "19/Mar/26 2:05 PM", "March 19th, 2026 at 2:05pm", "19. März 2026 14:05",
			"19 de marzo de 2026 14:05", "jeudi 19 mars 2026 à 14h05", "2026年3月19日 14:05", "20260319 14:05:00.000", "20260319T140500",
			"Thu Mar 19 14:05:00 2026", "46100.586805556", "２０２６-０３-１９ 14:05",
		},
		midnight: {"2026-03-19", "20260319", "46100", "19 Mar 2026", "2026-03-19 12:00 AM"},
		utc: {
			"2026-03-19T14:05:00Z", "2026-03-19 14:05:00Z", "2026-03-19T15:05:00+01:00", "2026-03-19T09:05:00.000-0500", "2026-03-19T15:05:00 CET",
			"Thu, 19 Mar 2026 14:05:00 GMT", "2026-03-19 19:35:00 +0530 IST", "Thu Mar 19 2026 15:05:00 GMT+0100 (Central European Time)",
			"1773929100", "1773929100000",
		},
	} {
		for _, spelling := range spellings {
			t.Run(spelling, func(t *testing.T) {
				if got := Plain(spelling); !got.Equal(want) {
					t.Errorf("got %v, want %v", got, want)
				}
			})
		}
	}
}

func TestADateOfTwoReadingsHasBoth(t *testing.T) {
	r, err := Read("03/04/2026")
	if err != nil || !r.IsAmbiguous() || r.DayFirst.Month() != time.April || r.MonthFirst.Month() != time.March {
		t.Errorf("got %+v, %v", r, err)
	}
	if !Plain("03/04/2026").IsZero() || Plain("04/04/2026").IsZero() {
		t.Error("Plain must refuse a date exactly if its readings differ")
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"", "yesterday", "2026-02-30", "13/13/2026", "2026-03-19 25:00", "19 March", "14:05", "42", "NaN", "1.2.3.4", "C11", "2026-03-19 10:00 XYZ"} {
		t.Run(text, func(t *testing.T) {
			if r, err := Read(text); err == nil {
				t.Errorf("it was read as %+v", r)
			}
		})
	}
}
