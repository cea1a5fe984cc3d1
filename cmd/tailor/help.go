package main

import (
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/app"
	"github.com/tailor-engine/tailor/cmd/internal/manual"
	"github.com/tailor-engine/tailor/cmd/internal/render"
	"github.com/tailor-engine/tailor/internal/suggest"
)

// helpTopics returns what `tailor help` has beside the commands. To cobra, a command without an action is a topic.
func helpTopics() (all []*cobra.Command) {
	for _, topic := range manual.Topics() {
		c := &cobra.Command{Use: topic.Name, Short: strings.ReplaceAll(topic.Summary(), "`", "")}
		c.SetHelpFunc(func(c *cobra.Command, _ []string) {
			_, _ = io.WriteString(c.OutOrStdout(), render.Topic(topic))
		})
		all = append(all, c)
	}
	return all
}

// widenHelp lets `tailor help MODEL` describe the model, and gives any other unknown topic an error.
func widenHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // it has just been added
	show := help.Run
	help.Short = "Help about any command, topic or model"
	help.RunE = func(c *cobra.Command, args []string) error {
		if _, _, err := root.Find(args); err == nil {
			show(c, args)
			return nil
		}
		topics := app.ModelNames()
		if slices.Contains(topics, args[0]) {
			root.SetArgs([]string{"describe", args[0]})
			return root.ExecuteContext(c.Context())
		}
		for _, command := range root.Commands() {
			topics = append(topics, command.Name())
		}
		return app.Invalid("there is no help on %.60q%s", args[0], suggest.Hint(args[0], topics))
	}
}
