package checkout

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// Relocated returns the known tests, of which the selected ones have the places that they have in the files at hand.
// One that is no longer in its file has no location, so that no list names another in its stead.
// Where no file of the suite is here, this is no checkout of it, and the tests stay as they are.
func (c Checkout) Relocated(selected []string) ([]suite.Test, error) {
	isSelected := suite.Set(selected)
	isHere := map[string]bool{}
	files := map[string]bool{}
	for i := range c.Known {
		file := fileOf(&c.Known[i])
		if _, isChecked := isHere[file]; !isChecked {
			isHere[file] = exists(file)
		}
		if file != "" && isSelected[c.Known[i].ID] {
			files[file] = true
		}
	}
	if !slices.Contains(slices.Collect(maps.Values(isHere)), true) {
		return c.Known, nil
	}

	// The suite may have a test for each row of an outline, or one for them all.
	var found []suite.Test
	for _, expands := range []bool{true, false} {
		c.Options.ExpandOutlines = expands
		update, err := c.readFiles(files)
		if err != nil {
			return nil, err
		}
		found = append(found, update.Tests...)
	}
	atHand := suite.Index(found)
	tests := slices.Clone(c.Known)
	for i := range tests {
		t := &tests[i]
		if own := atHand[t.ID]; own != nil {
			t.Title = own.Title
			t.Section = own.Section
			t.Location = own.Location
		} else if files[fileOf(t)] {
			t.Location = ""
		}
	}
	return tests, nil
}
