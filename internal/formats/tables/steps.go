package tables

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/formats/parse/xmltree"
)

// jsonSteps reads the list in which Jira exports Xray's steps. Any other cell is returned as it is.
func jsonSteps(cell string) string {
	var steps []plain.Object
	if json.Unmarshal([]byte(cell), &steps) != nil {
		return cell
	}
	var lines []string
	for _, step := range steps {
		if fields := step.Object("fields"); fields != nil {
			step = fields
		} else if step.Text("action")+step.Text("step") == "" {
			return cell
		}
		byField := map[string][]string{}
		for _, name := range slices.Sorted(maps.Keys(step)) {
			if text, ok := step[name].(string); ok && name != "id" {
				field := Classify(0, name, document.Options{}).Field
				if field != FieldSteps && field != FieldExpected {
					field = fieldData
				}
				byField[field] = append(byField[field], plain.Text(text))
			}
		}
		lines = append(lines, slices.Concat(byField[FieldSteps], byField[fieldData], byField[FieldExpected])...)
	}
	return cmp.Or(plain.Lines(lines...), cell)
}

// AzureSteps reads Azure DevOps's steps: XML that holds escaped HTML. A compref
// calls shared steps, and the steps that follow the call are nested in it.
func AzureSteps(markup string) (string, error) {
	var lines []string
	var visit func(*xmltree.Node)
	visit = func(n *xmltree.Node) {
		switch n.Name {
		case "compref":
			lines = append(lines, document.Reference(n.Attributes["ref"], "Shared steps "+n.Attributes["ref"]))
		case "parameterizedstring":
			lines = append(lines, plain.HTMLText(n.Text()))
			return
		}
		for _, child := range n.Children {
			visit(child)
		}
	}
	err := xmltree.Walk(strings.NewReader(markup), func(n *xmltree.Node) (bool, error) {
		if n.Parent == nil {
			visit(n)
		}
		return false, nil
	})
	return plain.Lines(lines...), err
}
