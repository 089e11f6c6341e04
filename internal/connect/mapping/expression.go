package mapping

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/history/event"
)

// Limits on the work for one record.
const (
	// mostCost is in CEL's units: about one for each operation, and for each ten bytes that it goes through.
	mostCost = 5_000_000
	// mostElements is the size of any value, where ten bytes of text count as one.
	mostElements = 1_000_000
	mostBytes    = 10 * mostElements
	mostEvents   = 10_000
	// mostTime is for all of a record's expressions. It is a last resort, since only the other limits are the same on every machine.
	mostTime = 10 * time.Second
)

// expression is a compiled expression of CEL, with its place in the file.
type expression struct {
	text    string
	line    int
	program cel.Program
}

// UnmarshalYAML implements yaml.Unmarshaler.
func (e *expression) UnmarshalYAML(n *yaml.Node) error {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	if n.Kind != yaml.ScalarNode {
		return fmt.Errorf("line %d: an expression that starts with [ or { must be in quotes, or after >-", n.Line)
	}
	e.text = n.Value
	e.line = n.Line
	return nil
}

type namedExpression struct {
	name string
	*expression
}

// namedExpressions keep the order of the file.
type namedExpressions []namedExpression

// UnmarshalYAML implements yaml.Unmarshaler.
func (list *namedExpressions) UnmarshalYAML(n *yaml.Node) error {
	if n.Kind != yaml.MappingNode {
		return fmt.Errorf("line %d: must have a name and an expression on each line", n.Line)
	}
	seen := map[string]bool{}
	for i := 0; i < len(n.Content); i += 2 {
		named := namedExpression{n.Content[i].Value, &expression{}}
		if seen[named.name] {
			return fmt.Errorf("line %d: %s is given twice", n.Content[i].Line, named.name)
		}
		seen[named.name] = true
		if err := named.UnmarshalYAML(n.Content[i+1]); err != nil {
			return err
		}
		*list = append(*list, named)
	}
	return nil
}

// compileAll passes over those that are nil.
func compileAll(env *cel.Env, expressions ...*expression) error {
	for _, e := range expressions {
		if e == nil {
			continue
		}
		if err := e.compile(env); err != nil {
			return err
		}
	}
	return nil
}

func (e *expression) compile(env *cel.Env) (err error) {
	checked, issues := env.Compile(e.text)
	if issues.Err() != nil {
		message := strings.TrimSuffix(issues.Errors()[0].Message, " (in container '')")
		if strings.HasPrefix(message, "undeclared reference") {
			message += `; text must be in quotes within the expression, as in "'text'"`
		}
		return fmt.Errorf("line %d: %s", e.line, message)
	}
	sizer := types.NewSizeCalculator(types.SizeCalculatorMaxDepth(4*event.MaxDepth), types.SizeCalculatorMaxTraversal(mostElements))
	e.program, err = env.Program(checked,
		cel.CostLimit(mostCost),
		cel.MemoryTracking(types.MemoryTrackerSizeCalculator(sizer)),
		cel.MemoryLimit(mostElements),
		cel.InterruptCheckFrequency(1),
	)
	if err != nil {
		return fmt.Errorf("line %d: %w", e.line, err)
	}
	return nil
}

// scope has the variables of one record. A value may be a function, which CEL calls when it is first needed.
type scope struct {
	ctx       context.Context
	variables map[string]any
	// cost is what all expressions have cost so far.
	cost uint64
}

// lineError is the error of the innermost expression that failed.
type lineError struct{ error }

func (s *scope) eval(e *expression) (ref.Val, error) {
	value, details, err := e.program.ContextEval(s.ctx, s.variables)
	if details != nil && details.ActualCost() != nil {
		s.cost += *details.ActualCost()
	}
	switch {
	case errors.As(err, new(lineError)):
		return nil, err
	case s.ctx.Err() != nil:
		err = fmt.Errorf("the record took longer than the limit of %s", mostTime)
	case s.cost > mostCost:
		err = fmt.Errorf("the record costs more than the limit of %d operations", mostCost)
	case err == nil:
		return value, nil
	}
	return nil, lineError{fmt.Errorf("line %d: %.500s", e.line, err.Error())}
}

// value returns what JSON would hold. It is nil if e is, and for an optional that is absent.
func (s *scope) value(e *expression) (value any, err error) {
	if e == nil {
		return value, nil
	}
	result, err := s.eval(e)
	if err != nil {
		return nil, err
	}
	if value, err = plainValue(result); err != nil {
		return nil, fmt.Errorf("line %d: %w", e.line, err)
	}
	return value, nil
}

// holds is true of no expression.
func (s *scope) holds(e *expression) (bool, error) {
	if e == nil {
		return true, nil
	}
	result, err := s.eval(e)
	if err != nil {
		return false, err
	}
	truth, ok := result.(types.Bool)
	if !ok {
		return false, fmt.Errorf("line %d: must be true or false, and is of the type %s", e.line, result.Type().TypeName())
	}
	return bool(truth), nil
}
