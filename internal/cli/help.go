package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// sectionKey is the annotation that has a flag's heading in --help.
const sectionKey = "section"

// section puts the flags that define adds under a heading in --help.
func section(f *pflag.FlagSet, title string, define func(*pflag.FlagSet)) {
	own := pflag.NewFlagSet(title, pflag.ContinueOnError)
	own.SortFlags = false
	define(own)
	own.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations == nil { // else it is in a section within this one
			flag.Annotations = map[string][]string{sectionKey: {title}}
		}
	})
	f.SortFlags = false
	f.AddFlagSet(own)
}

// printUsage is the part of --help that follows a command's description.
func printUsage(cmd *cobra.Command) error {
	w := cmd.OutOrStderr()
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(w, "Usage:\n  %s COMMAND\n", cmd.CommandPath())
	} else {
		fmt.Fprintf(w, "Usage:\n  %s\n", cmd.UseLine())
	}
	if cmd.HasExample() {
		fmt.Fprintf(w, "\nExamples:\n%s\n", cmd.Example)
	}
	printCommands(w, cmd)
	printFlags(w, cmd)
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(w, "\nSee `%s COMMAND --help` for more.\n", cmd.CommandPath())
	}
	return nil
}

func printCommands(w io.Writer, parent *cobra.Command) {
	rest := &cobra.Group{Title: "Commands"}
	if len(parent.Groups()) > 0 {
		rest.Title = "Other commands"
	}
	for _, g := range append(slices.Clone(parent.Groups()), rest) {
		heading := "\n" + g.Title + ":\n"
		for _, cmd := range parent.Commands() {
			if cmd.GroupID == g.ID && cmd.IsAvailableCommand() {
				fmt.Fprintf(w, "%s  %-*s %s\n", heading, cmd.NamePadding(), cmd.Name(), cmd.Short)
				heading = ""
			}
		}
	}
}

// printFlags gives the command's own flags first, and then each section in the order in which it was defined.
func printFlags(w io.Writer, cmd *cobra.Command) {
	const own = "Flags"
	titles := []string{own}
	sections := map[string]*pflag.FlagSet{}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		title := own
		if named := flag.Annotations[sectionKey]; named != nil {
			title = named[0]
		}
		if sections[title] == nil {
			sections[title] = pflag.NewFlagSet(title, pflag.ContinueOnError)
			sections[title].SortFlags = false
		}
		if !slices.Contains(titles, title) {
			titles = append(titles, title)
		}
		sections[title].AddFlag(flag)
	})
	for _, title := range titles {
		if sections[title] != nil {
			fmt.Fprintf(w, "\n%s:\n%s", title, sections[title].FlagUsages())
		}
	}
}
