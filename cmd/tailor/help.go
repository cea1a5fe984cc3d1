package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailor-engine/tailor/cmd/internal/manual"
	"github.com/tailor-engine/tailor/cmd/internal/render"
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
