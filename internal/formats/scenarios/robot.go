package scenarios

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/limit"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/scenarios/robot"
	"github.com/winnow/winnow/internal/suite"
)

// RobotFormat is the name of the format.
const RobotFormat = "Robot Framework"

// ReadRobot reads one suite file of Robot Framework.
func ReadRobot(doc *document.Document, r io.Reader) error {
	doc.Format = RobotFormat
	data, err := limit.ReadAll(r, maxFeature, "a Robot Framework file")
	if err != nil {
		return err
	}
	file, err := robot.Parse(string(plain.LineEnd.ReplaceAll(data, []byte("\n"))))
	if err != nil {
		return err
	}
	if robot.IsInit(doc.File) {
		doc.Folder.Tags = file.Tags
		doc.Folder.Name = plain.OneLine(file.Name)
	}
	section := plain.OneLine(cmp.Or(file.Name, robot.SuiteName(strings.TrimSuffix(filepath.Base(doc.File), filepath.Ext(doc.File)))))
	for _, test := range file.Tests {
		doc.Rows++
		inherited, own := file.TagsOf(&test)
		t := suite.Test{
			Title:    plain.OneLine(test.Name),
			Steps:    plain.Lines(file.StepsOf(&test)...),
			Section:  section,
			Location: doc.Locate(test.Line),
		}
		ReadTags(&t, inherited, own)
		t.ID = cmp.Or(t.ID, qualifiedID(section, t.Title))
		doc.AddTest(fmt.Sprintf("line %d", test.Line), t)
		if err := doc.Options.Expansion.Check(); err != nil {
			return fmt.Errorf("line %d: %w", test.Line, err)
		}
	}
	return nil
}

// InheritRobotTags gives the tags of each __init__.robot to the tests of its folder.
func InheritRobotTags(docs []*document.Document) error {
	for _, init := range docs {
		if len(init.Folder.Tags) == 0 {
			continue
		}
		for _, doc := range docs {
			below, err := filepath.Rel(filepath.Dir(init.File), doc.File)
			if doc.Format != init.Format || err != nil || !filepath.IsLocal(below) {
				continue
			}
			if err := doc.Options.Expansion.Spend(len(doc.Suite.Tests) * document.SizeOfList(init.Folder.Tags)); err != nil {
				return fmt.Errorf("%s: %w", init.File, err)
			}
			for i := range doc.Suite.Tests {
				ReadTags(&doc.Suite.Tests[i], init.Folder.Tags, nil)
			}
		}
	}
	return nil
}

// NameRobotFolders gives the tests below a folder that has a name of its own the suites that they are in.
func NameRobotFolders(docs []*document.Document) {
	names := map[string]string{}
	for _, doc := range docs {
		if doc.Folder.Name != "" {
			names[filepath.Dir(doc.File)] = doc.Folder.Name
		}
	}
	for _, doc := range docs {
		if len(names) == 0 || doc.Format != RobotFormat {
			continue
		}
		var suites []string
		isNamed := false
		for folder := filepath.Dir(doc.File); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			suites = slices.Insert(suites, 0, cmp.Or(names[folder], robot.SuiteName(filepath.Base(folder))))
			isNamed = isNamed || names[folder] != ""
		}
		for i := 0; isNamed && i < len(doc.Suite.Tests); i++ {
			doc.Suite.Tests[i].Rule = strings.Join(suites, ".")
		}
	}
}
