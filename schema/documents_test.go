package schema_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// taken and published give the Go type of each event's data.
var (
	taken = map[string]any{
		schema.TestUpserted: schema.Test{}, schema.TestDeleted: schema.Deletion{},
		schema.RequirementUpserted: schema.Requirement{}, schema.RequirementDeleted: schema.Deletion{},
		schema.ResultRecorded: schema.Result{}, schema.ImportStarted: schema.Import{}, schema.ImportFinished: schema.Import{},
		schema.ProjectConfigured: schema.Configuration{}, schema.ReleaseRequested: schema.Release{},
		schema.ProjectDeleted: event.ProjectDeletion{}, schema.ReleaseCancelled: schema.Cancellation{},
		schema.ReleaseApproved:  schema.Approval{},
		schema.ReleaseWithdrawn: schema.Withdrawal{},
		schema.TestWaived:       schema.Waiver{},
		schema.FindingDismissed: schema.Dismissal{},
		schema.ChangeRecorded:   schema.RecordedChange{},
	}
	published = map[string]any{
		schema.SuiteRecommended: schema.Recommendation{}, schema.SuiteFailed: schema.Failure{},
		schema.DraftUpdated: schema.DraftSummary{}, schema.DeadLettered: schema.DeadLetter{},
	}
)

func all() map[string]any {
	both := maps.Clone(taken)
	maps.Copy(both, published)
	return both
}

func fileOf(eventType string) string { return "events/" + eventType + ".json" }

func compile(t *testing.T, location string) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	s, err := compiler.Compile(location)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func validate(s *jsonschema.Schema, value any) error {
	parsed, err := jsonschema.UnmarshalJSON(bytes.NewReader(event.JSON(value)))
	if err != nil {
		return err
	}
	return s.Validate(parsed)
}

// flatten returns the properties of a schema and of those it builds on, and which are required.
func flatten(s *jsonschema.Schema) (properties map[string]*jsonschema.Schema, required []string) {
	properties, required = map[string]*jsonschema.Schema{}, slices.Clone(s.Required)
	for _, base := range append([]*jsonschema.Schema{s.Ref}, s.AllOf...) {
		if base != nil {
			more, alsoRequired := flatten(base)
			maps.Copy(properties, more)
			required = append(required, alsoRequired...)
		}
	}
	maps.Copy(properties, s.Properties)
	return properties, required
}

func TestExamples(t *testing.T) {
	if files, _ := filepath.Glob(fileOf("*")); len(files) != len(all()) {
		t.Errorf("there are %d schemas for %d types of event", len(files), len(all()))
	}
	for eventType, data := range all() {
		s := compile(t, fileOf(eventType))
		if len(s.Examples) == 0 {
			t.Errorf("%s has no example", eventType)
		}
		for _, example := range s.Examples {
			if err := s.Validate(example); err != nil {
				t.Errorf("%s: %v", eventType, err)
			}
			e, err := event.Decode(event.JSON(example), nil)
			if _, takes := taken[eventType]; takes != (err == nil) || e.Type != eventType {
				t.Errorf("%s: Decode gave the type %q and the error %v", eventType, e.Type, err)
			}
			value, decoder := reflect.New(reflect.TypeOf(data)).Interface(), json.NewDecoder(bytes.NewReader(e.Data))
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(value); err != nil {
				t.Errorf("%s: %v", eventType, err)
			}
			if err := validate(s, event.New("go", "1", eventType, value)); err != nil {
				t.Errorf("%s, as Go writes it: %v", eventType, err)
			}
		}
	}
}

func TestSchemasMatchTheGoTypes(t *testing.T) {
	match(t, "Event", compile(t, "types.json#/$defs/Event"), reflect.TypeFor[schema.Event]())
	match(t, "Progress", compile(t, "types.json#/$defs/Progress"), reflect.TypeFor[schema.Progress]())
	match(t, "Review", compile(t, "types.json#/$defs/Review"), reflect.TypeFor[schema.Review]())
	for eventType, data := range all() {
		match(t, eventType, compile(t, fileOf(eventType)).Properties["data"].Ref, reflect.TypeOf(data))
	}
}

func match(t *testing.T, path string, s *jsonschema.Schema, goType reflect.Type) {
	for s.Ref != nil {
		s = s.Ref
	}
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	want := map[reflect.Kind]string{
		reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer", reflect.Float64: "number",
		reflect.Slice: "array", reflect.Map: "object", reflect.Struct: "object",
	}[goType.Kind()]
	switch goType {
	case reflect.TypeFor[schema.Steps]():
		s = s.OneOf[0]
	case reflect.TypeFor[json.RawMessage]():
		want = "object"
	case reflect.TypeFor[[]byte]():
		want = "string"
	}
	if s.Types == nil && strings.Contains(s.Description, "Any other value") { // see internal/history/event/loose.go
		return
	}
	if s.Types == nil || !slices.Contains(s.Types.ToStrings(), want) {
		t.Errorf("%s: the schema has %v for a Go %s", path, s.Types, goType)
		return
	}
	switch {
	case want == "array":
		match(t, path+"[]", s.Items2020, goType.Elem())
	case goType.Kind() == reflect.Map:
		match(t, path+".*", s.AdditionalProperties.(*jsonschema.Schema), goType.Elem())
	case goType.Kind() == reflect.Struct:
		properties, required := flatten(s)
		for _, field := range reflect.VisibleFields(goType) {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			switch {
			case field.Anonymous:
			case properties[name] == nil:
				t.Errorf("%s.%s is not in the schema", path, name)
			case path == schema.TestUpserted && name == "project": // the tests of a request have the same Go type, and no project
			case slices.Contains(required, name) != (options == ""):
				t.Errorf("%s.%s is optional on one side only", path, name)
			default:
				match(t, path+"."+name, properties[name], field.Type)
			}
			delete(properties, name)
		}
		for name := range properties {
			t.Errorf("%s.%s is not in the Go type", path, name)
		}
	}
}

// What a schema allows, Decode takes. What it forbids, Decode refuses by name, save where it
// reads an empty text as an absent one, or ignores a field.
func TestSchemasAgreeWithDecode(t *testing.T) {
	type absent struct{}
	probes := []any{
		absent{}, "x", " ", "a\x00b", "a\u0085b", strings.Repeat("x", 1025), true, -1, 0, 1, 3, 4, 1.5, 1_000_001, 31_536_001,
		[]any{}, []any{"x"}, []any{""}, []any{1}, []any{map[string]any{"action": "x"}},
		map[string]any{}, map[string]any{"x": 0}, map[string]any{"x": 1}, map[string]any{"x": "y"}, map[string]any{"x": []any{}},
	}
	for eventType := range taken {
		s := compile(t, fileOf(eventType))
		properties, _ := flatten(s.Properties["data"])
		for name, property := range properties {
			values := probes
			if property.Enum != nil {
				values = slices.Concat(probes, property.Enum.Values)
			}
			for _, value := range values {
				data := maps.Clone(s.Examples[0].(map[string]any)["data"].(map[string]any))
				if data[name] = value; value == (absent{}) {
					delete(data, name)
				}
				e := event.New("probe", "1", eventType, data)
				_, refused := event.Decode(event.JSON(e), nil)
				forbidden := validate(s, e)
				_, isText := value.(string)
				switch {
				case (name == "budget" || name == "confidence") && isText: // their grammar is in words only
				case name == "changes" && strings.Contains(fmt.Sprint(refused), "text: is empty"): // and so is this
				case name == "count" && eventType == schema.ImportStarted:
				case (refused == nil) != (forbidden == nil):
					t.Errorf("%s with %s = %.40v:\nDecode: %v\nschema: %v", eventType, name, value, refused, forbidden)
				case refused != nil && !strings.Contains(refused.Error(), "data."+name):
					t.Errorf("%s with %s = %.40v: %q does not name the field", eventType, name, value, refused)
				}
			}
		}
	}
}

func TestChoicesAreComplete(t *testing.T) {
	for location, want := range map[string][]string{
		"Settings/properties/strategy": settings.Strategies, "Method/properties/strategy": settings.Strategies,
		"Settings/properties/preprocess": settings.Preprocessings, "Method/properties/preprocess": settings.Preprocessings,
		"Settings/properties/similarity": settings.Measures, "Method/properties/similarity": settings.Measures,
		"Rules/properties/coverage": settings.Coverages,
		"Failure/properties/code": {
			schema.CodeInvalidRequest, schema.CodeNoTests, schema.CodeTimeout, schema.CodeEmbedder, schema.CodePruned, schema.CodeInternal,
			schema.CodeCancelled, schema.CodeTooLarge, schema.CodeLost,
		},
	} {
		if got := compile(t, "types.json#/$defs/"+location).Enum.Values; !bytes.Equal(event.JSON(got), event.JSON(want)) {
			t.Errorf("%s allows %v, not %v", location, got, want)
		}
	}
}

func TestTheFieldsThatCanBeKeptAreComplete(t *testing.T) {
	for eventType, names := range ledger.FieldNames {
		properties, _ := flatten(compile(t, fileOf(eventType)).Properties["data"])
		if got := properties["keep"].Items2020.Enum.Values; !bytes.Equal(event.JSON(got), event.JSON(names)) {
			t.Errorf("%s can keep %v, not %v", eventType, got, names)
		}
		for name := range properties {
			isContent := !slices.Contains([]string{"project", "id", "version", "import", "overwrite", "keep"}, name)
			if isContent && !slices.Contains(names, name) {
				t.Errorf("%s cannot keep %s", eventType, name)
			}
		}
	}
}

func TestOpenAPI(t *testing.T) {
	loader := openapi3.NewLoader()
	loader.IsExternalRefsAllowed = true
	doc, err := loader.LoadFromFile("openapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if err := doc.Validate(t.Context()); err != nil {
		t.Error(err)
	}
	var events []string
	for _, s := range doc.Components.Schemas["Event"].Value.OneOf {
		events = append(events, s.Value.Title)
	}
	if slices.Sort(events); !slices.Equal(events, slices.Sorted(maps.Keys(taken))) {
		t.Errorf("it takes %v", events)
	}
	if got := doc.Components.Parameters["format"].Value.Schema.Value.Enum; !bytes.Equal(event.JSON(got), event.JSON(report.Formats)) {
		t.Errorf("its formats are %v", got)
	}
}

func TestAsyncAPI(t *testing.T) {
	type ref struct {
		To string `yaml:"$ref"`
	}
	var doc struct {
		Channels   map[string]struct{ Messages map[string]ref }
		Operations map[string]struct {
			Action  string
			Channel ref
		}
		Components struct {
			Messages map[string]struct{ Payload ref }
		}
	}
	source, err := os.ReadFile("asyncapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if err := yaml.Unmarshal(source, &doc); err != nil {
		t.Fatal(err)
	}
	byAction := map[string][]string{}
	for _, operation := range doc.Operations {
		for name, message := range doc.Channels[strings.TrimPrefix(operation.Channel.To, "#/channels/")].Messages {
			byAction[operation.Action] = append(byAction[operation.Action], name)
			if payload := doc.Components.Messages[strings.TrimPrefix(message.To, "#/components/messages/")].Payload.To; payload != fileOf(name) {
				t.Errorf("%s has the payload %q", name, payload)
			}
		}
	}
	for action, want := range map[string]map[string]any{"receive": taken, "send": published} {
		if slices.Sort(byAction[action]); !slices.Equal(byAction[action], slices.Sorted(maps.Keys(want))) {
			t.Errorf("to %s it has %v", action, byAction[action])
		}
	}
}
