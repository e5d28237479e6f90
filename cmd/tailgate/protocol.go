package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/experiment/protocol"
)

func init() { commands = append(commands, newProtocolCommand) }

func newProtocolCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "protocol [NAME|FILE]",
		GroupID: groupSessions,
		Short:   "Check a protocol and print it in full, ready to edit",
		Long: `Check a protocol and print it as commented TOML, with every default filled in.

The built-in protocols are ` + strings.Join(protocol.Names(), ", ") + `. The default is ` + protocol.Default + `.`,
		Example: `  tailgate protocol > mine.toml    start from the study's protocol
  tailgate protocol mine.toml      check it after editing`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProtocol,
		RunE: func(_ *cobra.Command, args []string) error {
			p, err := a.loadProtocol(append(args, protocol.Default)[0])
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(a.stdout, p)
			}
			_, err = fmt.Fprint(a.stdout, p.TOML())
			return err
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}

// loadProtocol reads the protocol that the user named and passes on its warnings.
func (a *app) loadProtocol(nameOrFile string) (*protocol.Protocol, error) {
	p, err := protocol.Load(nameOrFile)
	if err != nil {
		return nil, err
	}
	for _, warning := range p.Warnings() {
		a.warnf("warning: %s", warning)
	}
	return p, nil
}

func completeProtocol(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return protocol.Names(), cobra.ShellCompDirectiveDefault
}
