package mapping

import (
	"strings"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
	"cel.dev/cel-go/ext"

	"github.com/winnow/winnow/internal/formats/parse/plain"
)

// variables are those that every expression has. One within for_each has itemVariable too.
var variables = []string{"topic", "key", "value", "headers"}

const itemVariable = "item"

func newEnvironment() (*cel.Env, error) {
	const mostRegexpSize = 1000
	text := cel.StringType
	return cel.NewEnv(
		cel.Variable("topic", text),
		cel.Variable("key", cel.DynType),
		cel.Variable("value", cel.DynType),
		cel.Variable("headers", cel.MapType(text, text)),
		cel.OptionalTypes(),
		cel.CrossTypeNumericComparisons(true),
		cel.RegexProgramSizeLimit(mostRegexpSize),
		ext.Strings(),

		cel.Function("ids", cel.Overload("ids_dyn", []*cel.Type{cel.DynType}, cel.ListType(text), cel.UnaryBinding(splitIDs))),
		cel.Function("text", cel.Overload("text_dyn", []*cel.Type{cel.DynType}, text, cel.UnaryBinding(plainText))),
		cel.Function("millis", cel.Overload("millis_int", []*cel.Type{cel.IntType}, cel.TimestampType, cel.UnaryBinding(fromMillis))),

		// CEL looks at a value's size once it is made. These could make a huge one in a single call, so they look first.
		cel.Function("replace",
			cel.MemberOverload("string_replace_string_string", []*cel.Type{text, text, text}, text, cel.FunctionBinding(replace)),
			cel.MemberOverload("string_replace_string_string_int", []*cel.Type{text, text, text, cel.IntType}, text, cel.FunctionBinding(replace))),
		cel.Function("split",
			cel.MemberOverload("string_split_string", []*cel.Type{text, text}, cel.ListType(text), cel.FunctionBinding(split)),
			cel.MemberOverload("string_split_string_int", []*cel.Type{text, text, cel.IntType}, cel.ListType(text), cel.FunctionBinding(split))),
		cel.Function("join",
			cel.MemberOverload("list_join_string", []*cel.Type{cel.ListType(text), text}, text, cel.BinaryBinding(join))),
	)
}

func splitIDs(value ref.Val) ref.Val {
	text := plainText(value)
	if types.IsError(text) {
		return text
	}
	return types.NewStringList(types.DefaultTypeAdapter, plain.SplitLinks(string(text.(types.String))))
}

func plainText(value ref.Val) ref.Val {
	rich, err := plainValue(value)
	if err != nil {
		return types.WrapErr(err)
	}
	return types.String(plain.TextOf(rich))
}

func fromMillis(value ref.Val) ref.Val {
	return types.Timestamp{Time: time.UnixMilli(int64(value.(types.Int))).UTC()}
}

func tooLarge() ref.Val { return types.NewErr("the result would be past the memory limit") }

// times returns the last argument, if a call has so many, and else -1 for no limit.
func times(args []ref.Val, all int) int {
	if len(args) < all {
		return -1
	}
	return int(args[all-1].(types.Int))
}

func replace(args ...ref.Val) ref.Val {
	text := string(args[0].(types.String))
	old := string(args[1].(types.String))
	replacement := string(args[2].(types.String))
	if len(text)+strings.Count(text, old)*(len(replacement)-len(old)) > mostBytes {
		return tooLarge()
	}
	return types.String(strings.Replace(text, old, replacement, times(args, 4)))
}

func split(args ...ref.Val) ref.Val {
	text := string(args[0].(types.String))
	separator := string(args[1].(types.String))
	if strings.Count(text, separator) > mostElements {
		return tooLarge()
	}
	return types.NewStringList(types.DefaultTypeAdapter, strings.SplitN(text, separator, times(args, 3)))
}

func join(list, separator ref.Val) ref.Val {
	between := string(separator.(types.String))
	var parts []string
	size := 0
	for items := list.(traits.Lister).Iterator(); items.HasNext() == types.True; {
		part, ok := items.Next().(types.String)
		if !ok {
			return types.NewErr("join takes a list of text")
		}
		parts = append(parts, string(part))
		size += len(part) + len(between)
	}
	if size > mostBytes {
		return tooLarge()
	}
	return types.String(strings.Join(parts, between))
}
