package cli

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/report"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/internal/web/client"
	"github.com/winnow/winnow/schema"
)

type configurer struct {
	*Console
	given schema.Settings
	// maintain is nil unless its flag is given.
	maintain  []string
	show      bool
	update    bool
	overwrite bool
	to        destination
}

func configureCommand(con *Console) *cobra.Command {
	c := configurer{Console: con}
	cmd := &cobra.Command{
		Use:   "configure PROJECT",
		Short: "Show, update or replace a project's defaults for its draft and its releases",
		Long:  "Replace a project's defaults with the flags that are given, and print what that removed.",
		Example: `  winnow configure brakes --budget 30% --pin-label smoke --keep-failed --max-skips 3
  winnow configure brakes --update --budget 8h
  winnow configure brakes --update --maintain word2vec,glove,fasttext
  winnow configure brakes --show`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0]) },
	}
	f := cmd.Flags()
	f.BoolVar(&c.show, "show", false, "print the defaults as JSON, and change nothing")
	f.BoolVar(&c.update, "update", false, "keep the defaults that no flag is given for")
	f.BoolVar(&c.overwrite, "overwrite", false, "make these defaults win over any with a higher version or a later time")
	f.StringSliceVar(&c.maintain, "maintain", nil, "the `EMBEDDERS` that follow the project's edits, such as word2vec,minilm; or none (default the operator's)")
	settingsFlags(f, &c.given)
	pairs(f, "option", "an embedder's option, as `KEY=VALUE`", into(&c.given.Options))
	c.to.flags(f)
	return cmd
}

func (c *configurer) check() error {
	switch {
	case c.show && (c.update || c.maintain != nil || len(settings.Lost(c.given, schema.Settings{})) > 0):
		return usagef("--show changes nothing, so it takes no settings and no --update")
	case len(c.maintain) > 1 && slices.Contains(c.maintain, "none"):
		return usagef("--maintain none stands alone")
	case (c.show || c.update) && !c.to.hasServer():
		return usagef("--show and --update read the defaults from the service, so they need --server")
	}
	return checkSettings(c.given)
}

func (c *configurer) run(ctx context.Context, project string) error {
	if err := c.check(); err != nil {
		return err
	}
	old := schema.Configuration{Project: project}
	if c.to.hasServer() {
		err := c.to.get(ctx, api.Path(project, "defaults"), &old)
		if err != nil && (c.show || !client.NotFound(err)) {
			return err
		}
	}
	if c.show {
		return report.JSON(c.out(), shown(old))
	}
	next, err := c.next(old)
	if err != nil {
		return err
	}
	if err := c.to.send(ctx, project, event.New("winnow-configure", event.NewID(), schema.ProjectConfigured, next)); err != nil {
		return err
	}
	if !c.to.hasServer() {
		c.printf("The defaults of %s are now %s\n", project, event.JSON(shown(next)))
		c.say("warning: without --server it is not known which defaults this replaced")
		return nil
	}
	return c.confirm(ctx, old, next)
}

// next returns the event's data. It has the version of the old defaults, since a lower one would lose to them.
func (c *configurer) next(old schema.Configuration) (next schema.Configuration, err error) {
	next = schema.Configuration{Project: old.Project, Version: old.Version, Settings: c.given, Maintain: c.maintain, Overwrite: c.overwrite}
	if slices.Equal(c.maintain, []string{"none"}) {
		next.Maintain = []string{}
	}
	if !c.update {
		return next, nil
	}
	merged, err := settings.Merge(old.Settings, c.given)
	if err != nil {
		return next, err
	}
	// The service leaves the other fields as they are then, so that an update made meanwhile is not undone.
	set := settings.Lost(shown(next), shownDefaults{})
	maps.Copy(set, settings.Lost(old.Settings, merged))
	if c.given.Budget+c.given.Confidence != "" {
		set["budget"] = nil
		set["confidence"] = nil
	}
	next.Keep = slices.DeleteFunc(slices.Clone(ledger.FieldNames[schema.ProjectConfigured]), func(field string) bool {
		_, isSet := set[field]
		return isSet
	})
	return next, checkSettings(merged)
}

// confirm prints the defaults as the service has them, and fails unless those are the ones that were sent.
func (c *configurer) confirm(ctx context.Context, old, sent schema.Configuration) error {
	var now schema.Configuration
	if err := c.to.get(ctx, api.Path(sent.Project, "defaults"), &now); err != nil {
		return fmt.Errorf("the defaults were sent, but it is not known whether they took effect: %w", err)
	}
	c.printf("The defaults of %s are now %s\n", sent.Project, event.JSON(shown(now)))
	if removed := settings.Lost(shown(old), shown(now)); len(removed) > 0 {
		c.printf("That removed %s\n", event.JSON(removed))
	}
	if lost := settings.Lost(shown(sent), shown(now)); len(lost) > 0 {
		return fmt.Errorf("%s did not take effect: the project has defaults with a higher version or a later time; "+
			"add --overwrite to make yours win", event.JSON(lost))
	}
	if stayed := settings.Lost(shown(now), shown(sent)); len(stayed) > 0 && !c.update {
		return fmt.Errorf("%s was not removed: it was set with a higher version or a later time; add --overwrite to remove it", event.JSON(stayed))
	}
	if err := settings.Check(now.Settings); err != nil {
		return fmt.Errorf("an update that was made at the same time contradicts this one, so releases will fail: %w", err)
	}
	return nil
}

// shownDefaults is a configuration without its project and version.
type shownDefaults struct {
	schema.Settings
	Maintain []string `json:"maintain,omitzero"`
}

func shown(c schema.Configuration) shownDefaults { return shownDefaults{c.Settings, c.Maintain} }
