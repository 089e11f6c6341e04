package formats

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/limit"
	"github.com/winnow/winnow/internal/formats/robot"
	"github.com/winnow/winnow/internal/suite"
)

const robotFormat = "Robot Framework"

func (s *source) readRobot(r io.Reader) error {
	s.Format = robotFormat
	data, err := limit.ReadAll(r, maxFeature, "a Robot Framework file")
	if err != nil {
		return err
	}
	file, err := robot.Parse(string(lineEnd.ReplaceAll(data, []byte("\n"))))
	if err != nil {
		return err
	}
	if robot.IsInit(s.File) {
		s.folder.tags = file.Tags
		s.folder.name = oneLine(file.Name)
	}
	section := oneLine(cmp.Or(file.Name, robot.SuiteName(strings.TrimSuffix(filepath.Base(s.File), filepath.Ext(s.File)))))
	for _, test := range file.Tests {
		s.Rows++
		inherited, own := file.TagsOf(&test)
		t := suite.Test{
			Title:    oneLine(test.Name),
			Steps:    Lines(file.StepsOf(&test)...),
			Section:  section,
			Location: s.locate(test.Line),
		}
		readTags(&t, inherited, own)
		t.ID = cmp.Or(t.ID, qualifiedID(section, t.Title))
		s.addTest(fmt.Sprintf("line %d", test.Line), t)
		if err := s.options.expansion.Check(); err != nil {
			return fmt.Errorf("line %d: %w", test.Line, err)
		}
	}
	return nil
}

// inheritRobotTags gives the tags of each __init__.robot to the tests of its folder.
func inheritRobotTags(sources []*source) error {
	for _, init := range sources {
		if len(init.folder.tags) == 0 {
			continue
		}
		for _, s := range sources {
			below, err := filepath.Rel(filepath.Dir(init.File), s.File)
			if s.Format != init.Format || err != nil || !filepath.IsLocal(below) {
				continue
			}
			if err := s.options.expansion.Spend(len(s.Suite.Tests) * sizeOfList(init.folder.tags)); err != nil {
				return fmt.Errorf("%s: %w", init.File, err)
			}
			for i := range s.Suite.Tests {
				readTags(&s.Suite.Tests[i], init.folder.tags, nil)
			}
		}
	}
	return nil
}

// nameRobotFolders gives the tests below a folder that has a name of its own the suites that they are in.
func nameRobotFolders(sources []*source) {
	names := map[string]string{}
	for _, s := range sources {
		if s.folder.name != "" {
			names[filepath.Dir(s.File)] = s.folder.name
		}
	}
	for _, s := range sources {
		if len(names) == 0 || s.Format != robotFormat {
			continue
		}
		var suites []string
		isNamed := false
		for folder := filepath.Dir(s.File); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			suites = slices.Insert(suites, 0, cmp.Or(names[folder], robot.SuiteName(filepath.Base(folder))))
			isNamed = isNamed || names[folder] != ""
		}
		for i := 0; isNamed && i < len(s.Suite.Tests); i++ {
			s.Suite.Tests[i].Rule = strings.Join(suites, ".")
		}
	}
}
