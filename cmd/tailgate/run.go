package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/version"
	"tailgate/experiment"
	"tailgate/experiment/protocol"
	"tailgate/internal/console"
	"tailgate/internal/liveline"
	"tailgate/internal/people"
)

func init() { commands = append(commands, newRunCommand) }

func newRunCommand(a *app) *cobra.Command {
	var (
		run          launch.Run
		protocolName string
		seed         uint64
		realtime     bool
		attributes   []string
	)
	cmd := &cobra.Command{
		Use:     "run ID",
		GroupID: groupSessions,
		Short:   "Take a participant through a session",
		Long: `Take a participant through a protocol's briefing, questions, phases and rests, and record every tick.

With no wheel plugged in the keyboard drives: arrows or WASD. Enter goes on, P pauses, and Esc asks
before ending. An ID that already has data is refused; --resume goes on with an interrupted session.`,
		Example: `  tailgate run p01 --fullscreen
  tailgate run p01 --resume
  tailgate run p02 --protocol mine.toml --ghost p01
  tailgate run p03 --protocol groups.toml --condition lit --set age=34
  tailgate run s01 --headless --driver sim:cautious --seed 1`,
		Args: func(cmd *cobra.Command, args []string) error {
			if i := slices.IndexFunc(args, func(arg string) bool { return strings.Contains(arg, "=") }); i >= 0 && len(args) > 1 {
				return fmt.Errorf("give each attribute its own --set, as in --set %q", args[i])
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			run.Participant = args[0]
			if cmd.Flags().Changed("seed") {
				run.Seed = &seed
			}
			if cmd.Flags().Changed("order") && run.Order < 1 {
				return usageError{errors.New("--order counts from 1")}
			}
			if run.Attributes, err = people.ParseAssignments(attributes); err != nil {
				return usageError{fmt.Errorf("--set: %w", err)}
			}
			if err := run.Validate(); err != nil {
				return usageError{err}
			}
			if realtime && !run.Headless {
				return usageError{errors.New("--realtime paces a headless session; add --headless, or drop it")}
			}
			if !run.Resume || cmd.Flags().Changed("protocol") {
				p, err := a.loadProtocol(protocolName)
				if err != nil {
					return err
				}
				run.Protocol = p.TOML()
				if err := run.Validate(); err != nil { // again, now that the flags can be held against the protocol
					return err
				}
			}
			return a.runSession(cmd.Context(), run, realtime)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&protocolName, "protocol", protocol.Default, "a built-in protocol or a TOML file (`NAME|FILE`)")
	addDriverFlag(cmd, &run.Driver)
	flags.StringArrayVar(&attributes, "set", nil, "give the participant an attribute (`NAME=VALUE`), and do not ask the question of that name; repeat for several")
	flags.IntVar(&run.Order, "order", 0, "assign order `N` of the conditions, counted from 1 (default: the design chooses)")
	flags.StringVar(&run.Condition, "condition", "", "assign the condition `NAME`, in a design between participants")
	flags.BoolVar(&run.Resume, "resume", false, "go on with an interrupted session, from the start of the interrupted phase")
	flags.Uint64Var(&seed, "seed", 0, "seed the cues and a simulated driver with `N` (default: random for a person, else from the ID)")
	flags.BoolVar(&run.Headless, "headless", false, "let a simulated driver drive with no window, as fast as it can")
	flags.BoolVar(&realtime, "realtime", false, "with --headless, drive in real time")
	flags.BoolVar(&run.NoFit, "no-fit", false, "do not fit the participant as the train phase ends")
	flags.BoolVar(&run.NoBackup, "no-backup", false, "do not back the study up after the session (or set TAILGATE_BACKUPS=0)")
	addGhostFlags(cmd, &run.Display)
	addWindowFlags(cmd, &run.Window, &run.Display)
	completeFlag(cmd, "protocol", completeProtocol)
	return cmd
}

func addDriverFlag(cmd *cobra.Command, driver *experiment.Driver) {
	cmd.Flags().StringVar((*string)(driver), "driver", string(experiment.Auto), "`WHO` drives: auto, wheel, keyboard, sim:cautious, sim:neutral, sim:close, sim:reflex or a model file")
	offerChoices(cmd, "driver", experiment.Drivers()...)
}

func (a *app) runSession(ctx context.Context, run launch.Run, realtime bool) (err error) {
	if terminal := a.stderr; console.Width(terminal) > 0 && (realtime || !run.Headless) {
		live := liveline.New(terminal, func() int { return console.Width(terminal) })
		defer live.Close()
		a, run.LiveLine = new(*a), true
		a.stderr = live
	}
	run.DB, run.Version, run.Say = a.dbPath, version.String(), a.warnf
	if !run.Headless {
		if err = askWindow(ctx, a, findWindow, "run", run); errors.Is(err, errNoDisplay) {
			err = fmt.Errorf("%w, or let a simulated driver drive with --headless", err)
		} else if errors.Is(err, errWindowDied) {
			err = fmt.Errorf("%w; `tailgate list` shows what is saved, and `tailgate run` with --resume goes on with it", err)
		}
		return err
	}
	store, err := run.OpenStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	return experiment.RunHeadless(ctx, store, run.Request, realtime)
}
