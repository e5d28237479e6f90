package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/progress"
	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/protocol"
	"tailgate/internal/printout"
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
	studySizes                []int
	drivers                   int
	seed                      uint64
	steady, asJSON            bool
}

func newPowerCommand(a *app) *cobra.Command {
	var request powerRequest
	cmd := &cobra.Command{
		Use:     "power",
		GroupID: groupAnalysis,
		Short:   "Say how many participants it takes, for how long, to detect caution",
		Long: `Simulate drivers with a known attitude under a protocol, test each as 'tailgate risk' would, and
print the chance of detecting them for several lengths of train phase. With a cued protocol it does so
for several numbers of participants too. Run it before recruiting.

A driver with CVaR level 0.4 plans for the worst 40 % of outcomes; level 1 is risk-neutral, and gives
the rate of false alarms. The drivers are as noisy as people, but never tire or change their ways.`,
		Example: `  tailgate power --protocol cued
  tailgate power --protocol cued --cvar 0.6 --minutes 5,10 --participants 20,40,80
  tailgate power --protocol cued --like p01`,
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
	flags.IntSliceVar(&request.studySizes, "participants", []int{6, 12, 20, 30}, "with cues, the numbers of participants, as `N,N`")
	flags.BoolVar(&request.steady, "steady", false, "simulate drivers as steady as sim:cautious, which people are not")
	flags.IntVar(&request.drivers, "drivers", 80, "simulate `N` drivers for each length")
	flags.Uint64Var(&request.seed, "seed", 1, "seed the simulation with `N`")
	addJSONFlag(cmd, &request.asJSON)
	cmd.MarkFlagsMutuallyExclusive("cvar", "like")
	cmd.MarkFlagsMutuallyExclusive("steady", "like")
	cobra.CheckErr(errors.Join(cmd.RegisterFlagCompletionFunc("protocol", completeProtocol), cmd.RegisterFlagCompletionFunc("like", a.completeParticipant)))
	return cmd
}

func (r powerRequest) check() error {
	switch {
	case !(r.level > 0 && r.level <= 1):
		return errors.New("--cvar: give a level above 0 and at most 1")
	case r.drivers < irl.MinPowerDrivers || r.drivers > maxPowerDrivers:
		return fmt.Errorf("--drivers: give %d to %d", irl.MinPowerDrivers, maxPowerDrivers)
	case slices.ContainsFunc(r.studySizes, func(n int) bool { return n < 1 || n > maxPowerDrivers }):
		return fmt.Errorf("--participants: give numbers from 1 to %d", maxPowerDrivers)
	case slices.ContainsFunc(r.minutes, func(m float64) bool { return !(m > 0 && m <= maxPowerMinutes) }):
		return fmt.Errorf("--minutes: give lengths above 0 and at most %d", maxPowerMinutes)
	}
	return nil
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
	plan.Drivers, plan.StudySizes, plan.Seed = request.drivers, request.studySizes, request.seed
	result := printout.PowerAnalysis{Protocol: request.protocol, Drivers: request.drivers, Seed: request.seed}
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
		length := printout.Minutes(float64(maneuvers) * maneuverS)
		bar := progress.New(a.stderr, "simulating "+length+" minutes", plan.Drivers)
		plan.Progress = bar.Advance
		power, err := plan.Simulate(ctx, maneuvers)
		bar.Finish()
		if err != nil {
			return fmt.Errorf("with %s minutes of training: %w", length, err)
		}
		result.Lengths = append(result.Lengths, power)
	}
	if request.asJSON {
		return printJSON(a.stdout, result)
	}
	return printout.Power(a.stdout, result)
}

func (a *app) powerDriver(ctx context.Context, request powerRequest, task sim.Task) (m irl.Model, description string, err error) {
	if request.like == "" {
		name, noise := irl.SimTypical, "a person's noise"
		if request.steady {
			name, noise = irl.SimNeutral, "less noise than a person"
		}
		m, err = irl.SimulatedModel(name, task)
		m.Envelope, m.CVaRLevel = core.CVaR(task.Probabilities(), request.level), request.level
		return m, fmt.Sprintf("with CVaR level %g and %s", request.level, noise), err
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
