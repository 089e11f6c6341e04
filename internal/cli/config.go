package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"
)

// fillFlags gives each flag that was not set its value from the environment, or else from --config.
func fillFlags(cmd *cobra.Command, getenv func(string) string) (err error) {
	path, _ := cmd.Flags().GetString("config")
	path = cmp.Or(path, getenv("WINNOW_CONFIG"))
	file, err := readConfig(path, cmd.Root())
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if err != nil || f.Changed || f.Name == "help" || f.Name == "version" {
			return
		}
		variable := "WINNOW_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		values, source := file[f.Name], path+": "+f.Name
		if value := strings.TrimSpace(getenv(variable)); value != "" {
			if values, source = []string{value}, variable; f.Value.Type() == "stringArray" || f.Value.Type() == "stringSlice" {
				values = strings.Split(value, "\n")
			}
		}
		for _, value := range values {
			// EMBEDDER.KEY is the operator's, and means nothing to a command that only sends a request.
			if key, _, _ := strings.Cut(value, "="); f.Name == "option" && strings.Contains(key, ".") && cmd.Flags().Lookup("plugin-dir") == nil {
				continue
			}
			if f.Value.Set(value) != nil { // the error would quote the value, which may be a secret
				err = fmt.Errorf("%s: not a valid %s", source, f.Value.Type())
			}
		}
	})
	return err
}

// readConfig returns the values of each key. One file serves every command, so a
// key is a mistake only if no command has it.
func readConfig(path string, root *cobra.Command) (map[string][]string, error) {
	if path == "" {
		return map[string][]string{}, nil
	}
	data, err := os.ReadFile(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil, err
	}
	var nodes map[string]yaml.Node
	if err := yaml.Unmarshal(data, &nodes); err != nil {
		line, _, _ := strings.Cut(strings.Join(strings.Fields(err.Error()), " "), "`") // what follows quotes the file
		return nil, fmt.Errorf("%s must be YAML or JSON, with `flag: value` on each line: %s", path, line)
	}
	values := map[string][]string{}
	for key, node := range nodes {
		name := strings.ReplaceAll(key, "_", "-")
		if !hasFlag(root, name) {
			return nil, fmt.Errorf("%s, line %d: no command has a flag --%s", path, node.Line, name)
		}
		if node.Kind == yaml.ScalarNode && node.Tag != "!!null" {
			values[name] = []string{node.Value}
		}
		for i, item := range node.Content {
			if node.Kind == yaml.SequenceNode {
				values[name] = append(values[name], item.Value)
			} else if i%2 == 1 {
				values[name] = append(values[name], node.Content[i-1].Value+"="+item.Value)
			}
		}
	}
	return values, nil
}

func hasFlag(cmd *cobra.Command, name string) bool {
	found := cmd.Flags().Lookup(name) != nil || cmd.PersistentFlags().Lookup(name) != nil
	for _, sub := range cmd.Commands() {
		found = found || hasFlag(sub, name)
	}
	return found
}
