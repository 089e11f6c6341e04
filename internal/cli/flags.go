package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// value is a flag that is given by a function.
type value struct {
	kind, shown string
	set         func(string) error
}

func (v value) Type() string       { return v.kind }
func (v value) String() string     { return v.shown }
func (v value) Set(s string) error { return v.set(s) }

// choice is a flag with one of a few values.
func choice(f *pflag.FlagSet, into *string, name, usage string, choices ...string) {
	f.Var(value{"string", *into, func(s string) error {
		*into = s
		if !slices.Contains(choices, s) {
			return fmt.Errorf("must be one of %s", strings.Join(choices, ", "))
		}
		return nil
	}}, name, usage+": "+strings.Join(choices, ", "))
}

// pairs is a flag of KEY=VALUE that can be repeated.
func pairs(f *pflag.FlagSet, name, usage string, set func(key, value string) error) {
	f.Var(value{"stringArray", "", func(s string) error {
		key, v, ok := strings.Cut(s, "=")
		if !ok || key == "" {
			return fmt.Errorf("must have the form KEY=VALUE")
		}
		return set(key, v)
	}}, name, usage)
}

func into[M ~map[string]string](m *M) func(key, value string) error {
	return func(key, value string) error {
		if *m == nil {
			*m = M{}
		}
		(*m)[key] = value
		return nil
	}
}

// optional is a flag that stays nil unless it is given, so that a project's default can apply.
func optional[T any](f *pflag.FlagSet, target **T, name, kind, usage string, parse func(string) (T, error)) {
	flag := f.VarPF(value{kind, map[string]string{"bool": "false"}[kind], func(s string) error {
		parsed, err := parse(s)
		*target = &parsed
		return err
	}}, name, "", usage)
	if kind == "bool" {
		flag.NoOptDefVal = "true"
	}
}
