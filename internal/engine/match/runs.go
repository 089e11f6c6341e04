package match

import (
	"iter"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// runLength is how many words a run has. So many seldom stand together by chance.
const runLength = 3

// runsOf yields each run of some words, as their stems with spaces between.
func runsOf(words []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		stems := make([]string, len(words))
		for i, w := range words {
			stems[i] = stem(w)
			if i+1 >= runLength && !yield(strings.Join(stems[i+1-runLength:i+1], " ")) {
				return
			}
		}
	}
}

// indexOfRuns returns an index that has the runs of the tests' steps for its words.
func indexOfRuns(tests []suite.Test) *Index {
	x := &Index{tests: len(tests), numbers: map[string]int32{}}
	ofLines := map[string][]int32{} // tests share most of theirs
	// lastIn has, for each run, 1 + the last test that had it.
	var lastIn []int32
	rows := make([][]posting, len(tests))
	for t := range tests {
		for line := range strings.Lines(tests[t].Steps) {
			numbers, ok := ofLines[line]
			if !ok {
				numbers = x.numberRuns(line)
				ofLines[line] = numbers
				lastIn = append(lastIn, make([]int32, len(x.numbers)-len(lastIn))...)
			}
			for _, number := range numbers {
				if lastIn[number] != int32(t+1) {
					lastIn[number] = int32(t + 1)
					rows[t] = append(rows[t], posting{number, 1})
				}
			}
		}
	}
	x.invert(rows)
	return x
}

// numberRuns leaves out those with a placeholder, so that no run with one matches.
func (x *Index) numberRuns(line string) (numbers []int32) {
	for run := range runsOf(appendParts(nil, line)) {
		if strings.Contains(run, placeholder) {
			continue
		}
		number, ok := x.numbers[run]
		if !ok {
			number = int32(len(x.numbers))
			x.numbers[run] = number
		}
		numbers = append(numbers, number)
	}
	return numbers
}
