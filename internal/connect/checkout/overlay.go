package checkout

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/connect/git"
	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/scenarios/robot"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

// LayFiles adds to a request what some files and folders have that the known suite has not. It leaves out the tests that were in them, and are gone.
func (c *Checkout) LayFiles(request *schema.Release, paths []string) error {
	within := map[string]bool{}
	for _, path := range paths {
		within[pathFromHere(path)] = true
	}
	update, err := c.read(paths, within)
	if err != nil {
		return err
	}
	if len(update.Tests)+len(update.Deleted) == 0 {
		return fmt.Errorf("%s: there are no tests", strings.Join(paths, ", "))
	}
	c.lay(request, &update, within)
	return nil
}

// TouchedBy returns the feature and Robot Framework files that a range of commits touches.
func TouchedBy(ctx context.Context, revisions string) (git.Touched, error) {
	return git.TouchedBy(ctx, "", revisions, extensions...)
}

// LayTouched is LayFiles for those of a range's files that are part of the suite.
// It also names the tests that the range adds or edits. foreign are the other files.
func (c *Checkout) LayTouched(ctx context.Context, request *schema.Release, touched git.Touched) (foreign []string, err error) {
	files := map[string]bool{}
	hadBefore := map[[2]string]bool{}
	isOwn := c.ownership()
	for _, file := range touched.Paths {
		before := c.testsIn(file, touched.Before(ctx, file))
		if !isOwn(file, before) {
			foreign = append(foreign, file)
			continue
		}
		files[file] = true
		for i := range before {
			hadBefore[[2]string{file, before[i].Text()}] = true
		}
	}
	update, err := c.readFiles(files)
	if err != nil {
		return nil, err
	}
	for i := range update.Tests {
		if t := &update.Tests[i]; !hadBefore[[2]string{fileOf(t), t.Text()}] {
			request.Touched = append(request.Touched, t.ID)
		}
	}
	c.lay(request, &update, files)
	return foreign, nil
}

// testsIn returns those of a file's earlier content. There are none if that could not be read.
func (c *Checkout) testsIn(file, content string) []suite.Test {
	options := c.Options
	options.ResultFiles = nil
	read, err := formats.ReadOne(file, strings.NewReader(content), options)
	if err != nil {
		return nil
	}
	return read.Tests
}

// ownership returns a test of whether a file, which had some tests, is part of the known suite.
// It is if the suite has a file of its kind under the same top folder, or one of those tests from no file at hand.
func (c *Checkout) ownership() func(file string, had []suite.Test) bool {
	kindOf := func(file string) [2]string {
		top, _, isInFolder := strings.Cut(file, "/")
		if !isInFolder {
			top = "."
		}
		return [2]string{top, extensionOf(file)}
	}
	kinds := map[[2]string]bool{}
	for i := range c.Known {
		kinds[kindOf(fileOf(&c.Known[i]))] = true
	}
	known := suite.Index(c.Known)
	return func(file string, had []suite.Test) bool {
		isKnown := func(t suite.Test) bool {
			own := known[t.ID]
			return own != nil && own.Title == t.Title && !exists(fileOf(own))
		}
		return !robot.IsPassedOver(file) && (kinds[kindOf(file)] || slices.ContainsFunc(had, isKnown))
	}
}

// lay adds to a request how the tests of some paths differ from the known ones, which then become the same.
func (c *Checkout) lay(request *schema.Release, update *event.Update, within map[string]bool) {
	var own schema.Release
	known := suite.Index(c.Known)
	for i := range update.Tests {
		old := cmp.Or(known[update.Tests[i].ID], &suite.Test{})
		if t := update.Upserted(&update.Tests[i], old); !t.Equal(old) {
			own.Tests = append(own.Tests, t.Upsert(""))
		}
	}
	isThere := suite.Index(update.Tests)
	isRetired := suite.Set(update.Deleted)
	for i := range c.Known {
		if t := &c.Known[i]; isThere[t.ID] == nil && (isRetired[t.ID] || isWithin(fileOf(t), within)) {
			own.Without = append(own.Without, t.ID)
		}
	}
	c.Known = history.Lay(c.Known, &own)

	isSettled := suite.Set(own.Without)
	for i := range own.Tests {
		isSettled[own.Tests[i].ID] = true
	}
	request.Tests = append(slices.DeleteFunc(request.Tests, func(t schema.Test) bool { return isSettled[t.ID] }), own.Tests...)
	request.Without = append(slices.DeleteFunc(request.Without, func(id string) bool { return isSettled[id] }), own.Without...)
}
