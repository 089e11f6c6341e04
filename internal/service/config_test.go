package service

import (
	"testing"
	"time"
)

func TestAModelsTurnEndsWellWithinTheJobsTime(t *testing.T) {
	for timeout, want := range map[time.Duration]time.Duration{0: time.Minute, time.Hour: time.Minute, 20 * time.Second: 5 * time.Second} {
		if got := (Config{JobTimeout: timeout}).withDefaults().UpkeepTurn; got != want {
			t.Errorf("with a timeout of %s a turn takes %s, want %s", timeout, got, want)
		}
	}
}
