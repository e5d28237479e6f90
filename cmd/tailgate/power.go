package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/protocol"
	"tailgate/irl"
	"tailgate/irl/core"
	"tailgate/sim"
)

func init() { commands = append(commands, newPowerCommand) }

const (
	maxPowerMinutes = 240
	maxPowerDrivers = 100_000
)

type powerRequest struct {
	protocol, condition, like string
	level                     float64
	minutes                   []float64
	drivers                   int
	seed                      uint64
	asJSON                    bool
}

func newPowerCommand(a *app) *cobra.Command {
	var request powerRequest
	cmd := &cobra.Command{
		Use:     "power",
		GroupID: groupAnalysis,
		Short:   "Say how long a train phase must be to detect a risk attitude",
		Long: `Simulate drivers with a known attitude under a protocol, test each as 'tailgate risk' would, and
print the chance of detecting them for several lengths of train phase. Run it before recruiting.

A driver with CVaR level 0.4 plans for the worst 40 % of outcomes; level 1 is risk-neutral, and gives
the rate of false alarms. Simulated drivers never tire or change their ways, so people need longer.`,
		Example: `  tailgate power
  tailgate power --protocol long --cvar 0.6 --minutes 5,10,20
  tailgate power --like p01`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := request.check(); err != nil {
				return usageError{err}
			}
			return a.power(cmd.Context(), request)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&request.protocol, "protocol", protocol.Default, "the protocol's `NAME|FILE`")
	flags.StringVar(&request.condition, "condition", "", "the protocol's condition, by `NAME` (default the first)")
	flags.Float64Var(&request.level, "cvar", irl.SimCautiousLevel, "the simulated drivers' CVaR `LEVEL`")
	flags.StringVar(&request.like, "like", "", "simulate drivers like this participant's rs fit, by `ID`")
	flags.Float64SliceVar(&request.minutes, "minutes", nil, "the lengths of train phase, in `MINUTES` (default 1.5,3,6,12 and the protocol's own)")
	flags.IntVar(&request.drivers, "drivers", 80, "simulate `N` drivers for each length")
	flags.Uint64Var(&request.seed, "seed", 1, "seed the simulation with `N`")
	addJSONFlag(cmd, &request.asJSON)
	cmd.MarkFlagsMutuallyExclusive("cvar", "like")
	cobra.CheckErr(errors.Join(cmd.RegisterFlagCompletionFunc("protocol", completeProtocol), cmd.RegisterFlagCompletionFunc("like", a.completeParticipant)))
	return cmd
}

func (r powerRequest) check() error {
	switch {
	case !(r.level > 0 && r.level <= 1):
		return errors.New("--cvar: give a level above 0 and at most 1")
	case r.drivers < irl.MinPowerDrivers || r.drivers > maxPowerDrivers:
		return fmt.Errorf("--drivers: give %d to %d", irl.MinPowerDrivers, maxPowerDrivers)
	case slices.ContainsFunc(r.minutes, func(m float64) bool { return !(m > 0 && m <= maxPowerMinutes) }):
		return fmt.Errorf("--minutes: give lengths above 0 and at most %d", maxPowerMinutes)
	}
	return nil
}

type powerJSON struct {
	Protocol       string      `json:"protocol"`
	ProtocolTrainS float64     `json:"protocol_train_s"`
	Driver         string      `json:"driver"`
	Drivers        int         `json:"drivers"`
	Seed           uint64      `json:"seed"`
	Lengths        []irl.Power `json:"lengths"`
}

func (a *app) power(ctx context.Context, request powerRequest) error {
	p, err := a.loadProtocol(request.protocol)
	if err != nil {
		return err
	}
	plan, err := analysis.PlanPower(p, request.condition)
	if err != nil {
		return err
	}
	plan.Drivers, plan.Seed = request.drivers, request.seed
	result := powerJSON{Protocol: request.protocol, Drivers: request.drivers, Seed: request.seed}
	if plan.Driver, result.Driver, err = a.powerDriver(ctx, request, plan.Task); err != nil {
		return err
	}
	maneuverS, own := float64(plan.Task.ManeuverTicks())/sim.TicksPerSecond, len(slices.Concat(plan.Scripts...))
	result.ProtocolTrainS = float64(own) * maneuverS
	minutes := request.minutes
	if len(minutes) == 0 {
		minutes = []float64{1.5, 3, 6, 12, result.ProtocolTrainS / 60}
	}
	var lengths []int
	for _, m := range minutes {
		lengths = append(lengths, max(1, int(math.Round(m*60/maneuverS))))
	}
	slices.Sort(lengths)
	for _, maneuvers := range slices.Compact(lengths) {
		length := formatMinutes(float64(maneuvers) * maneuverS)
		bar := a.newProgress("simulating "+length+" minutes", plan.Drivers)
		plan.Progress = bar.advance
		power, err := plan.Simulate(ctx, maneuvers)
		bar.finish()
		if err != nil {
			return fmt.Errorf("with %s minutes of training: %w", length, err)
		}
		result.Lengths = append(result.Lengths, power)
	}
	if request.asJSON {
		return printJSON(a.stdout, result)
	}
	return printPower(a.stdout, result)
}

func (a *app) powerDriver(ctx context.Context, request powerRequest, task sim.Task) (m irl.Model, description string, err error) {
	if request.like == "" {
		m, err = irl.SimulatedModel(irl.SimNeutral, task)
		m.Envelope = core.CVaR(task.Probabilities(), request.level)
		return m, fmt.Sprintf("with CVaR level %g", request.level), err
	}
	err = a.withSubjects(ctx, []string{request.like}, func(study analysis.Study, subjects []data.Subject) error {
		if len(subjects) > 1 {
			return fmt.Errorf("%s has several conditions; name one, such as %s", request.like, subjects[0].Label())
		}
		description = "like " + analysis.Marked(subjects[0])
		m, err = study.Model(ctx, subjects[0], irl.RS)
		return err
	})
	return m, description, err
}

func formatMinutes(seconds float64) string {
	return strconv.FormatFloat(math.Round(seconds/6)/10, 'f', -1, 64)
}

func printPower(w io.Writer, result powerJSON) error {
	fmt.Fprintf(w, "The chance of detecting a simulated driver %s under the protocol %s\n\n", result.Driver, result.Protocol)
	chance := func(c irl.Chance) string { return fmt.Sprintf("%.0f %% ± %.0f", 100*c.Value, 100*c.StandardError) }
	rows := [][]string{{"train minutes", "segments", "p_neutral rejects", "called risk-sensitive", ""}}
	for _, power := range result.Lengths {
		note := ""
		if power.TrainS == result.ProtocolTrainS {
			note = "the protocol's own"
		}
		rows = append(rows, []string{formatMinutes(power.TrainS), strconv.Itoa(power.Segments), chance(power.RejectNeutral), chance(power.RiskSensitive), note})
	}
	err := printTable(w, rows)
	fmt.Fprintf(w, "\n± is one standard error, with %d drivers a length; --drivers narrows it.\nThe protocol's train scripts are repeated or cut short to make each length.\n", result.Drivers)
	return err
}
